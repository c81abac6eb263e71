"""The rank tests among cells that differ in one setting, and their tables."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyaco.report.tables import Column, Entry, Table
from pyaco.report.wording import heading, label, probability
from pyaco.study.comparison import Cell, rivals, without
from pyaco.study.statistics import LEVEL, Comparison, Pair, Verdict, compare

_DECIDED = (Verdict.LOWER, Verdict.HIGHER)


@dataclass(frozen=True)
class Contest:
    axis: str
    metric: str
    cells: Sequence[Cell]
    test: Comparison

    def lowest(self) -> list[Cell]:
        means = [cell.summary(self.metric).mean for cell in self.cells]
        return [cell for cell, mean in zip(self.cells, means, strict=True) if mean == min(means)]

    def decided(self) -> list[tuple[Cell, Cell]]:
        """The pairs that the tests tell apart, with the lower first."""
        return [self.lower_first(pair) for pair in self.test.pairs if pair.verdict in _DECIDED]

    def lower_first(self, pair: Pair) -> tuple[Cell, Cell]:
        first, second = self.cells[pair.first], self.cells[pair.second]
        return (first, second) if pair.chance_lower > 0.5 else (second, first)

    def beaten(self) -> list[Cell]:
        lowest = self.lowest()
        return [high for low, high in self.decided() if low in lowest and high not in lowest]

    def name(self, cell: Cell) -> str:
        return label(cell.factors[self.axis])

    def context(self) -> dict[str, object]:
        """The factors that the cells share."""
        return {name: value for name, value in self.cells[0].factors.items() if name != self.axis}


def contests_of(cells: Sequence[Cell], axis: str, metric: str) -> list[Contest]:
    return [
        Contest(axis, metric, group, compare([cell.sample(metric) for cell in group]))
        for group in rivals(cells, axis)
    ]


def key_columns(names: Sequence[str]) -> list[Column]:
    return [Column(heading(name), numeric=False) for name in names]


def key_entries(cell: Cell, names: Sequence[str]) -> list[Entry]:
    return [Entry(label(value)) for value in cell.key(names)]


def overall_table(contests: Sequence[Contest], axes: Sequence[str]) -> Table:
    axis, metric = contests[0].axis, contests[0].metric
    names = without(axes, axis)

    def row(contest: Contest) -> list[Entry]:
        test = contest.test
        return [
            *key_entries(contest.cells[0], names),
            *map(Entry, (f"{test.h:.2f}", probability(test.p), f"{test.effect:.2f}")),
            Entry(test.verdict, test.verdict is Verdict.DIFFERENT),
            Entry(", ".join(map(contest.name, contest.lowest()))),
            Entry(_findings(contest)),
        ]

    words = key_columns(("verdict", "lowest mean", "pairs told apart"))
    return Table(
        f"kruskal-wallis-{_subject(axis, metric)}",
        f"Kruskal–Wallis tests of {heading(metric)} by {heading(axis)}",
        f"Each row asks whether {heading(metric)} depends on {heading(axis)}, with all else equal, "
        f"by a Kruskal–Wallis test at the {LEVEL:.0%} level. The effect size ε² runs from 0 to 1. "
        "The last column sums up the pairwise tests, with the lower on the left.",
        [*key_columns(names), *map(Column, ("H", "p", "ε²")), *words],
        [list(map(row, contests))],
        [
            each.context()
            | {"cells": len(each.cells), "runs": sum(len(c.sample(metric)) for c in each.cells)}
            | {"h": each.test.h, "p": each.test.p, "epsilon_squared": each.test.effect}
            | {"verdict": each.test.verdict.value}
            for each in contests
        ],
    )


def pairwise_table(contests: Sequence[Contest], axes: Sequence[str]) -> Table:
    axis, metric = contests[0].axis, contests[0].metric
    names = without(axes, axis)

    def row(contest: Contest, pair: Pair) -> list[Entry]:
        decided = pair.verdict in _DECIDED
        lower = contest.name(contest.lower_first(pair)[0])
        numbers = (label(pair.u), probability(pair.p), probability(pair.corrected_p))
        return [
            *key_entries(contest.cells[0], names),
            *(Entry(contest.name(contest.cells[at])) for at in (pair.first, pair.second)),
            *map(Entry, (*numbers, f"{pair.chance_lower:.2f}")),
            Entry(f"{lower} is lower" if decided else pair.verdict, decided),
        ]

    def record(contest: Contest, pair: Pair) -> dict[str, object]:
        sides = {"first": contest.cells[pair.first], "second": contest.cells[pair.second]}
        return (
            contest.context()
            | vars(pair)
            | {side: cell.factors[axis] for side, cell in sides.items()}
            | {"verdict": pair.verdict.value}
            | {f"{side}_runs": len(cell.sample(metric)) for side, cell in sides.items()}
        )

    return Table(
        f"rank-sum-{_subject(axis, metric)}",
        f"Pairwise tests of {heading(metric)} by {heading(axis)}",
        "Two-sided Wilcoxon rank-sum tests, with Bonferroni's correction for the pairs in a block. "
        "A pair differs only if the Kruskal–Wallis test finds a difference too. The effect size A "
        "is the chance that a run of the first is lower than a run of the second.",
        [
            *key_columns([*names, "first", "second"]),
            *map(Column, ("U", "p", "corrected p", "A")),
            *key_columns(["verdict"]),
        ],
        [[row(each, pair) for pair in each.test.pairs] for each in contests],
        [record(each, pair) for each in contests for pair in each.test.pairs],
    )


def _subject(axis: str, metric: str) -> str:
    return axis.replace("_", "-") + ("-diversity" if metric == "mean_diversity" else "")


def _findings(contest: Contest) -> str:
    """Such as "cube, compl < pir, ring; ring < pir"."""
    decided = contest.decided()
    winners: dict[str, list[str]] = {}
    for cell in contest.cells:
        if higher := [each for each in contest.cells if (cell, each) in decided]:
            winners.setdefault(", ".join(map(contest.name, higher)), []).append(contest.name(cell))
    if not winners:
        hopeless = all(pair.verdict is Verdict.TOO_FEW for pair in contest.test.pairs)
        return Verdict.TOO_FEW if hopeless else "none"
    return "; ".join(f"{', '.join(lower)} < {higher}" for higher, lower in winners.items())

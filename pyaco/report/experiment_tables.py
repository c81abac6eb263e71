"""An experiment's tables: rank tests, means, the published means, and failed runs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from pyaco.report.formatting import MISSING, describe, heading, label, number, probability
from pyaco.report.tables import Column, Entry, ReportTable
from pyaco.study.comparison import (
    FACTORS,
    CellResults,
    axes_of,
    comparable_groups,
    grouped,
    ordered,
    values_in_order,
    without,
)
from pyaco.study.published import CITATION, published_performance
from pyaco.study.rows import Failure
from pyaco.study.statistics import LEVEL, Comparison, Pair, Verdict, compare

FAILURES_TABLE = "failures"
_DECIDED = (Verdict.LOWER, Verdict.HIGHER)
_MEANINGS = {
    "offline_error": "How far offline performance lies above the mean length of the best tours "
    "known for the same environments. ",
    "robustness": "The shortest length just before a change over that just after it, and at most "
    "1. Higher is steadier. ",
    "mean_branching": "How many arcs from a city have a trail that stands out. ",
}


@dataclass(frozen=True)
class RankTest:
    """The tests of one metric among cells that differ in `axis` alone."""

    axis: str
    metric: str
    cells: Sequence[CellResults]
    result: Comparison

    def lowest(self) -> list[CellResults]:
        means = [cell.summary(self.metric).mean for cell in self.cells]
        return [cell for cell, mean in zip(self.cells, means, strict=True) if mean == min(means)]

    def decided(self) -> list[tuple[CellResults, CellResults]]:
        """The pairs that the tests tell apart, with the lower first."""
        return [self.lower_first(pair) for pair in self.result.pairs if pair.verdict in _DECIDED]

    def lower_first(self, pair: Pair) -> tuple[CellResults, CellResults]:
        first, second = self.cells[pair.first], self.cells[pair.second]
        return (first, second) if pair.chance_lower > 0.5 else (second, first)

    def worse(self) -> list[CellResults]:
        """The cells that the tests show to be above one with the lowest mean."""
        lowest = self.lowest()
        return [high for low, high in self.decided() if low in lowest and high not in lowest]

    def name(self, cell: CellResults) -> str:
        return label(cell.factors[self.axis])

    def context(self) -> dict[str, object]:
        """The factors that the cells share."""
        return {name: value for name, value in self.cells[0].factors.items() if name != self.axis}


def rank_tests(cells: Sequence[CellResults], axis: str, metric: str) -> list[RankTest]:
    return [
        RankTest(axis, metric, group, compare([cell.sample(metric) for cell in group]))
        for group in comparable_groups(cells, axis)
    ]


def _key_columns(names: Sequence[str]) -> list[Column]:
    return [Column(heading(name), numeric=False) for name in names]


def _key_entries(cell: CellResults, names: Sequence[str]) -> list[Entry]:
    return [Entry(label(value)) for value in cell.key(names)]


def kruskal_wallis_table(tests: Sequence[RankTest], axes: Sequence[str]) -> ReportTable:
    axis, metric = tests[0].axis, tests[0].metric
    names = without(axes, axis)

    def row(test: RankTest) -> list[Entry]:
        result = test.result
        return [
            *_key_entries(test.cells[0], names),
            *map(Entry, (f"{result.h:.2f}", probability(result.p), f"{result.effect:.2f}")),
            Entry(result.verdict, result.verdict is Verdict.DIFFERENT),
            Entry(", ".join(map(test.name, test.lowest()))),
            Entry(_findings(test)),
        ]

    words = _key_columns(("verdict", "lowest mean", "pairs told apart"))
    return ReportTable(
        f"kruskal-wallis-{_subject(axis, metric)}",
        f"Kruskal–Wallis tests of {heading(metric)} by {heading(axis)}",
        f"Each row asks whether {heading(metric)} depends on {heading(axis)}, with all else equal, "
        f"by a Kruskal–Wallis test at the {LEVEL:.0%} level. The effect size ε² runs from 0 to 1. "
        "The last column sums up the pairwise tests, with the lower on the left.",
        [*_key_columns(names), *map(Column, ("H", "p", "ε²")), *words],
        [list(map(row, tests))],
        [
            each.context()
            | {"cells": len(each.cells), "runs": sum(len(c.sample(metric)) for c in each.cells)}
            | {"h": each.result.h, "p": each.result.p, "epsilon_squared": each.result.effect}
            | {"verdict": each.result.verdict.value}
            for each in tests
        ],
    )


def rank_sum_table(tests: Sequence[RankTest], axes: Sequence[str]) -> ReportTable:
    axis, metric = tests[0].axis, tests[0].metric
    names = without(axes, axis)

    def row(test: RankTest, pair: Pair) -> list[Entry]:
        decided = pair.verdict in _DECIDED
        lower = test.name(test.lower_first(pair)[0])
        numbers = (label(pair.u), probability(pair.p), probability(pair.corrected_p))
        return [
            *_key_entries(test.cells[0], names),
            *(Entry(test.name(test.cells[at])) for at in (pair.first, pair.second)),
            *map(Entry, (*numbers, f"{pair.chance_lower:.2f}")),
            Entry(f"{lower} is lower" if decided else pair.verdict, decided),
        ]

    def record(test: RankTest, pair: Pair) -> dict[str, object]:
        sides = {"first": test.cells[pair.first], "second": test.cells[pair.second]}
        return (
            test.context()
            | vars(pair)
            | {side: cell.factors[axis] for side, cell in sides.items()}
            | {"verdict": pair.verdict.value}
            | {f"{side}_runs": len(cell.sample(metric)) for side, cell in sides.items()}
        )

    return ReportTable(
        f"rank-sum-{_subject(axis, metric)}",
        f"Pairwise tests of {heading(metric)} by {heading(axis)}",
        "Two-sided Wilcoxon rank-sum tests, with Bonferroni's correction for the pairs in a block. "
        "A pair differs only if the Kruskal–Wallis test finds a difference too. The effect size A "
        "is the chance that a run of the first is lower than a run of the second.",
        [
            *_key_columns([*names, "first", "second"]),
            *map(Column, ("U", "p", "corrected p", "A")),
            *_key_columns(["verdict"]),
        ],
        [[row(each, pair) for pair in each.result.pairs] for each in tests],
        [record(each, pair) for each in tests for pair in each.result.pairs],
    )


def _subject(axis: str, metric: str) -> str:
    suffix = "" if metric == "offline_performance" else f"-{metric.removeprefix('mean_')}"
    return axis.replace("_", "-") + suffix


def _findings(test: RankTest) -> str:
    """Such as "cube, compl < pir, ring; ring < pir"."""
    decided = test.decided()
    lower_than: dict[str, list[str]] = {}
    for cell in test.cells:
        if higher := [each for each in test.cells if (cell, each) in decided]:
            lower_than.setdefault(", ".join(map(test.name, higher)), []).append(test.name(cell))
    if not lower_than:
        too_few = all(pair.verdict is Verdict.TOO_FEW for pair in test.result.pairs)
        return Verdict.TOO_FEW if too_few else "none"
    return "; ".join(f"{', '.join(lower)} < {higher}" for higher, lower in lower_than.items())


def means_table(
    cells: Sequence[CellResults], tests: Sequence[RankTest], metric: str
) -> ReportTable:
    """A column for each magnitude, and a block of rows for the cells of each of `tests`."""
    axes = axes_of(cells)
    compared = [tests[0].axis] if tests else []
    outer = without(axes, "magnitude", *compared)
    names = [*outer, *compared] or ["instance"]
    # Of the other metrics, the lowest is not the best.
    ranked = tests if metric in ("offline_performance", "offline_error") else []
    # An algorithm without ρ is in the test of each ρ, and is the best only if it is so in all.
    beaten = {cell for test in ranked for cell in {*test.cells} - {*test.lowest()}}
    best = {cell for test in ranked for cell in test.cells} - beaten
    worse = {cell for test in ranked for cell in test.worse()}

    def entry(cell: CellResults | None) -> Entry:
        if cell is None:
            return Entry(MISSING)
        paper = published_performance(cell.rows[0]) if metric == "offline_performance" else None
        aside = f"paper {number(paper)} ({_percent(_excess(cell, paper))})" if paper else ""
        return Entry("† " * (cell in worse) + _mean_and_spread(cell, metric), cell in best, aside)

    magnitudes = values_in_order(cells, "magnitude")

    def row(line: list[CellResults]) -> list[Entry]:
        by_magnitude = {cell.factors["magnitude"]: cell for cell in line}
        counts = [str(len(cell.sample(metric))) for cell in line]
        runs = Entry(counts[0] if len(set(counts)) == 1 else " / ".join(counts))
        means = (entry(by_magnitude.get(magnitude)) for magnitude in magnitudes)
        return [*_key_entries(line[0], names), runs, *means]

    headings = [
        describe({"magnitude": each}, ["magnitude"]) or "given changes" for each in magnitudes
    ]
    note = _MEANINGS.get(metric, "") + "Mean ± standard deviation over the runs."
    if ranked:
        note += (
            f" Bold is the lowest mean among those that differ only in {heading(compared[0])}, "
            "and † marks one that the tests show to be worse than it."
        )
    blocks = grouped(ordered(cells, [*names, "magnitude"]), outer if compared else [])
    return ReportTable(
        metric.replace("_", "-"),
        heading(metric).capitalize(),
        note,
        [*_key_columns(names), *map(Column, ["runs", *(headings if headings[1:] else ["mean"])])],
        [[row(line) for line in grouped(block, names)] for block in blocks],
        [
            cell.factors
            | _statistics(cell, metric)
            | ({"best": cell in best, "worse_than_best": cell in worse} if ranked else {})
            for cell in cells
        ],
    )


def published_table(cells: Sequence[CellResults]) -> ReportTable | None:
    papers = {cell: value for cell in cells if (value := published_performance(cell.rows[0]))}
    if not papers:
        return None
    extra = without(axes_of(list(papers)), "instance", "magnitude", "mu", "topology")
    names = ["instance", *extra, "magnitude", "mu", "topology"]

    def row(cell: CellResults) -> list[Entry]:
        ours, paper = _mean_and_spread(cell, "offline_performance"), papers[cell]
        texts = (str(len(cell.rows)), ours, f"{paper:,.2f}", _percent(_excess(cell, paper)))
        return [*_key_entries(cell, names), *map(Entry, texts)]

    excesses = [_excess(cell, paper) for cell, paper in papers.items()]
    return ReportTable(
        "published",
        "Beside the published offline performance",
        f"The published means of 30 runs are from Table II of {CITATION}. Its environments are "
        "not published, and others move a mean by more than most gaps between strategies. "
        f"The differences here run from {_percent(min(excesses))} to {_percent(max(excesses))}.",
        [*_key_columns(names), *map(Column, ("runs", "ours", "paper", "difference"))],
        [list(map(row, block)) for block in grouped(papers, names[:-1])],
        [
            cell.factors
            | _statistics(cell, "offline_performance")
            | {"published": paper, "relative_difference": _excess(cell, paper)}
            for cell, paper in papers.items()
        ],
    )


def _statistics(cell: CellResults, metric: str) -> dict[str, object]:
    sample = cell.sample(metric)
    return cell.summary(metric)._asdict() | {"min": min(sample), "max": max(sample)}


def _mean_and_spread(cell: CellResults, metric: str) -> str:
    _, mean, deviation, _ = cell.summary(metric)
    if metric == "offline_error":
        return " ± ".join(f"{each:.2%}" for each in (mean, deviation) if each is not None)
    digits = {"mean_diversity": 3, "mean_branching": 4, "robustness": 4}.get(metric, 6)
    return " ± ".join(number(each, mean, digits) for each in (mean, deviation) if each is not None)


def _excess(cell: CellResults, paper: float) -> float:
    return cell.summary().mean / paper - 1


def _percent(share: float) -> str:
    return f"{share:+.1%}".replace("-", "−")


def failures_table(failures: Sequence[Failure]) -> ReportTable:
    records = [{"instance": f.instance, **asdict(f.settings), "error": f.error} for f in failures]
    for record in records:
        record["topology"] = record["strategy"] or record["topology"]
    varying = [name for name in FACTORS[1:] if len({each[name] for each in records}) > 1]
    names = dict.fromkeys(["instance", "magnitude", "mu", "topology", *varying])
    causes = Counter((describe(each, names), label(each["error"])) for each in records)
    rows = [[Entry(number(runs)), *map(Entry, texts)] for texts, runs in causes.items()]
    columns = [Column("runs"), *_key_columns(("cell", "error"))]
    return ReportTable(FAILURES_TABLE, "Failed runs", "", columns, [rows], records)

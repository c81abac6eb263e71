"""The tables of means: the layout of the paper's Table II, and ours beside the published ones."""

from collections.abc import Sequence

from pyaco.report.study.contests import Contest, key_columns, key_entries
from pyaco.report.tables import Column, Entry, Table
from pyaco.report.wording import MISSING, describe, heading, number
from pyaco.study.comparison import Cell, axes_of, grouped, levels, ordered, without
from pyaco.study.published import CITATION, published_performance


def means_table(cells: Sequence[Cell], contests: Sequence[Contest], metric: str) -> Table:
    """A column for each magnitude, and a block of rows for the rivals in each of `contests`."""
    axes = axes_of(cells)
    compared = [contests[0].axis] if contests else []
    outer = without(axes, "magnitude", *compared)
    names = [*outer, *compared] or ["instance"]
    # The least diversity is not the best.
    ranked = contests if metric == "offline_performance" else []
    best = {cell for contest in ranked for cell in contest.lowest()}
    beaten = {cell for contest in ranked for cell in contest.beaten()}

    def entry(cell: Cell | None) -> Entry:
        if cell is None:
            return Entry(MISSING)
        paper = published_performance(cell.rows[0]) if metric == "offline_performance" else None
        aside = f"paper {number(paper)} ({_percent(_excess(cell, paper))})" if paper else ""
        return Entry("† " * (cell in beaten) + _mean_and_spread(cell, metric), cell in best, aside)

    magnitudes = levels(cells, "magnitude")

    def row(line: list[Cell]) -> list[Entry]:
        by_magnitude = {cell.factors["magnitude"]: cell for cell in line}
        counts = [str(len(cell.sample(metric))) for cell in line]
        runs = Entry(counts[0] if len(set(counts)) == 1 else " / ".join(counts))
        means = (entry(by_magnitude.get(magnitude)) for magnitude in magnitudes)
        return [*key_entries(line[0], names), runs, *means]

    headings = [describe({"magnitude": each}, ["magnitude"]) for each in magnitudes]
    note = "Mean ± standard deviation over the runs."
    if ranked:
        note += (
            f" Bold is the lowest mean among those that differ only in {heading(compared[0])}, "
            "and † marks one that the tests show to be worse than it."
        )
    blocks = grouped(ordered(cells, [*names, "magnitude"]), outer if compared else [])
    return Table(
        metric.replace("_", "-"),
        heading(metric).capitalize(),
        note,
        [*key_columns(names), *map(Column, ["runs", *(headings if headings[1:] else ["mean"])])],
        [[row(line) for line in grouped(block, names)] for block in blocks],
        [
            cell.factors
            | _figures(cell, metric)
            | ({"best": cell in best, "worse_than_best": cell in beaten} if ranked else {})
            for cell in cells
        ],
    )


def published_table(cells: Sequence[Cell]) -> Table | None:
    papers = {cell: value for cell in cells if (value := published_performance(cell.rows[0]))}
    if not papers:
        return None
    extra = without(axes_of(list(papers)), "instance", "magnitude", "mu", "topology")
    names = ["instance", *extra, "magnitude", "mu", "topology"]

    def row(cell: Cell) -> list[Entry]:
        ours, paper = _mean_and_spread(cell, "offline_performance"), papers[cell]
        texts = (str(len(cell.rows)), ours, f"{paper:,.2f}", _percent(_excess(cell, paper)))
        return [*key_entries(cell, names), *map(Entry, texts)]

    excesses = [_excess(cell, paper) for cell, paper in papers.items()]
    return Table(
        "published",
        "Beside the published offline performance",
        f"The published means of 30 runs are from Table II of {CITATION}. Its environments are "
        "not published, and others move a mean by more than most gaps between strategies. "
        f"The differences here run from {_percent(min(excesses))} to {_percent(max(excesses))}.",
        [*key_columns(names), *map(Column, ("runs", "ours", "paper", "difference"))],
        [list(map(row, block)) for block in grouped(papers, names[:-1])],
        [
            cell.factors
            | _figures(cell, "offline_performance")
            | {"published": paper, "relative_difference": _excess(cell, paper)}
            for cell, paper in papers.items()
        ],
    )


def _figures(cell: Cell, metric: str) -> dict[str, object]:
    sample = cell.sample(metric)
    return cell.summary(metric)._asdict() | {"min": min(sample), "max": max(sample)}


def _mean_and_spread(cell: Cell, metric: str) -> str:
    _, mean, deviation, _ = cell.summary(metric)
    digits = 3 if metric == "mean_diversity" else 6
    return " ± ".join(number(each, mean, digits) for each in (mean, deviation) if each is not None)


def _excess(cell: Cell, paper: float) -> float:
    return cell.summary().mean / paper - 1


def _percent(share: float) -> str:
    return f"{share:+.1%}".replace("-", "−")

"""Chooses the figures of an experiment's report, and lays out their panels."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from pyaco.report import drawing
from pyaco.report.study.plots import draw_courses, draw_performance
from pyaco.report.wording import describe, label, long_heading, slug
from pyaco.study.comparison import CONDITIONS, FACTORS, Cell, axes_of, grouped, ordered, without
from pyaco.study.experiment import Experiment

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_FIGURES = 12
"""Of one kind. A large plan would otherwise give hundreds."""
_MOST_PANELS = 6
_WIDTH = 7.2

T = TypeVar("T")


def performance_pictures(cells: Sequence[Cell], by: str) -> tuple[list[drawing.Picture], int]:
    """A figure for each instance, with a panel for each set of environments; and how many there
    would be without the limit.
    """
    apart = [] if by == "instance" else ["instance"]
    conditions = [name for name in without(axes_of(cells), by, *apart) if name in CONDITIONS]
    sheets = []
    for group in grouped(cells, apart):
        panels = [
            [cell for line in lines for cell in line]
            for same in grouped(group, conditions)
            for lines in _batches(grouped(same, without(axes_of(same), by)), len(drawing.COLOURS))
        ]
        sheets += _batches(panels, _MOST_PANELS)
    firsts = [sheet[0][0] for sheet in sheets]
    names = _unique(f"performance-by-{by}-{_name(first, apart)}" for first in firsts)
    pictures = []
    for name, sheet in zip(names, sheets[:MOST_FIGURES], strict=False):
        subject = describe(sheet[0][0].factors, apart) or "All instances"
        caption = (
            f"{subject}: offline performance by {long_heading(by)}, as mean ± standard deviation."
        )
        inches = (_WIDTH, 2.6 * math.ceil(len(sheet) / 2)) if sheet[1:] else (5.4, 3.3)
        draw = partial(_panels, sheet, by, without([*apart, *axes_of(cells)], by))
        pictures.append(drawing.picture(name, caption, inches, draw))
    return pictures, len(sheets)


def course_pictures(
    experiment: Experiment, cells: Sequence[Cell], axis: str
) -> tuple[list[drawing.Picture], int]:
    """A figure for the cells that differ only in `axis`, first those that measured diversity."""
    others = without(FACTORS, axis)
    names = ["instance", *without(axes_of(cells), axis, "instance")]
    groups = [
        batch
        for group in grouped(ordered(cells, [*others, axis]), others)
        for batch in _batches(group, len(drawing.COLOURS))
        if any(experiment.curves(row) for cell in batch for row in cell.rows)
    ]
    groups.sort(key=lambda group: not group[0].sample("mean_diversity"))
    files = _unique(f"course-{_name(group[0], names)}" for group in groups)
    pictures = []
    for name, group in zip(files, groups[:MOST_FIGURES], strict=False):
        measured = bool(group[0].sample("mean_diversity"))
        quantities = ["diversity"] * measured + ["best_length"]
        subject = describe(group[0].factors, names)
        caption = (
            f"{subject}: {'total diversity and ' * measured}the shortest length held, by "
            "iteration, as means over the runs. Vertical lines are changes."
        )
        draw = partial(_courses, experiment, group, quantities, subject)
        pictures.append(drawing.picture(name, caption, (_WIDTH, 0.5 + 2.2 * len(quantities)), draw))
    return pictures, len(groups)


def _panels(sheet: Sequence[list[Cell]], by: str, names: Sequence[str], figure: Figure) -> None:
    columns = min(2, len(sheet))
    for place, cells in enumerate(sheet, 1):
        ax = figure.add_subplot(math.ceil(len(sheet) / columns), columns, place)
        draw_performance(cells, by, ax)
        shared = without(dict.fromkeys(names), *axes_of(cells))
        drawing.set_title(ax, describe(cells[0].factors, shared), 44)


def _courses(
    experiment: Experiment, cells: list[Cell], quantities: list[str], title: str, figure: Figure
) -> None:
    for place, quantity in enumerate(quantities, 1):
        draw_courses(experiment, cells, quantity, figure.add_subplot(len(quantities), 1, place))
    drawing.set_title(figure.axes[0], title)


def _batches(items: Sequence[T], size: int) -> list[list[T]]:
    return [list(items[start : start + size]) for start in range(0, len(items), size)]


def _name(cell: Cell, names: Iterable[str]) -> str:
    return " ".join(f"{name * (name != 'instance')} {label(cell.factors[name])}" for name in names)


def _unique(names: Iterable[str]) -> Iterator[str]:
    """Names of files that differ even where letter case does not count."""
    taken = set()
    for name in map(slug, names):
        candidate, copy = name, 1
        while candidate.lower() in taken:
            copy += 1
            candidate = f"{name}-{copy}"
        taken.add(candidate.lower())
        yield candidate

"""Chooses the figures of an experiment's report, and lays out their panels."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from pyaco.report import drawing
from pyaco.report.experiment_plots import draw_mean_curves, draw_performance
from pyaco.report.formatting import describe, label, long_heading, slug
from pyaco.study.comparison import (
    FACTORS,
    STRATEGIES,
    CellResults,
    axes_of,
    compared_axes,
    grouped,
    groups_along,
    levels,
    main_factors,
    ordered,
    without,
)
from pyaco.study.experiment import Experiment

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PERFORMANCE_FIGURES = 12
MOST_CURVE_FIGURES = 6
"""A large plan would otherwise give hundreds."""
_MOST_PANELS = 8
_WIDTH = 7.2

T = TypeVar("T")


def performance_figures(
    cells: Sequence[CellResults], by: str
) -> tuple[list[drawing.RenderedFigure], int]:
    """The figures for each instance, and how many there would be without the limit."""
    apart = without(["instance"], by)
    grids = []
    for group in grouped(dict.fromkeys(cell for cell in cells if by not in cell.idle), apart):
        axes = axes_of(group, beside=by)
        few = [n for n in axes if n in STRATEGIES and len(levels(group, n)) <= len(drawing.COLOURS)]
        lines, panels = few[-1:], without(axes, *few[-1:])
        for grid in _batches(
            grouped(ordered(group, [*panels[::-1], *FACTORS]), panels), _MOST_PANELS
        ):
            grids.append((grid, panels, lines))
    names = _unique(f"performance-by-{by}-{_name(each[0][0][0], apart)}" for each in grids)
    figures = []
    for name, (grid, panels, lines) in zip(names, grids[:MOST_PERFORMANCE_FIGURES], strict=False):
        shown = [cell for panel in grid for cell in panel]
        # What varies elsewhere in the experiment, but not here.
        fixed = without(axes_of(cells), by, "instance", *panels, *lines)
        subject = describe(shown[0].factors, [*apart, *fixed]) or "All instances"
        caption = f"{subject}: mean offline performance ± standard deviation by {long_heading(by)}."
        inches = (_WIDTH, 0.5 + 2.2 * math.ceil(len(grid) / 2)) if grid[1:] else (5.4, 3.4)
        draw = partial(_draw_panels, grid, by, panels, lines, subject)
        figures.append(drawing.render_figure(name, caption, inches, draw))
    return figures, len(grids)


def curve_figures(
    experiment: Experiment, cells: Sequence[CellResults]
) -> tuple[list[drawing.RenderedFigure], int]:
    """Likewise for cells that differ in one setting, beginning where diversity was measured."""
    measured = [cell for cell in cells if cell.sample("mean_diversity")]
    groups = []
    for part in (measured, [cell for cell in cells if cell not in measured]):
        compared = compared_axes(part) or ["topology"]
        axis = "schedule" if part is measured and "schedule" in compared else compared[0]
        names = without(dict.fromkeys([*main_factors(cells), *axes_of(cells)]), axis)
        groups += [
            (batch, names, ["diversity"] * (part is measured) + ["best_length"])
            for group in _migrating_first(groups_along(part, axis))
            for batch in _batches(group, len(drawing.COLOURS))
            if any(experiment.curves(row) for cell in batch for row in cell.rows)
        ]
    files = _unique(f"course-{_name(group[0], names)}" for group, names, _ in groups)
    figures = []
    for name, (group, names, quantities) in zip(files, groups[:MOST_CURVE_FIGURES], strict=False):
        subject = describe(group[0].factors, names)
        caption = (
            f"{subject}: {'total diversity and ' * ('diversity' in quantities)}the shortest length "
            "held, by iteration, as means over the runs. Vertical lines are changes, and the "
            "start of the first descent may lie above the frame."
        )
        draw = partial(_draw_curves, experiment, group, quantities, subject)
        figures.append(
            drawing.render_figure(name, caption, (_WIDTH, 0.5 + 2.2 * len(quantities)), draw)
        )
    return figures, len(groups)


def _migrating_first(groups: list[list[CellResults]]) -> list[list[CellResults]]:
    """Where nothing migrates, all schedules give one line."""
    return sorted(groups, key=lambda group: all(c.factors["topology"] == "pir" for c in group))


def _draw_panels(
    grid: list[list[CellResults]],
    by: str,
    panels: list[str],
    lines: list[str],
    title: str,
    figure: Figure,
) -> None:
    columns = min(2, len(grid))
    beside = [cell for cells in grid for cell in cells]
    key: dict[str, Any] = {}
    for place, cells in enumerate(grid, 1):
        ax = figure.add_subplot(math.ceil(len(grid) / columns), columns, place)
        draw_performance(cells, by, lines, ax, beside)
        drawing.set_title(ax, describe(cells[0].factors, panels), 40)
        handles, labels = ax.get_legend_handles_labels()
        key.update(zip(labels, handles, strict=True))
    figure.suptitle(drawing.literal(title), size="large")
    if lines:
        across = 4 if max(map(len, key)) <= 18 else 2
        figure.legend(key.values(), key, loc="outside lower center", ncols=across, frameon=False)


def _draw_curves(
    experiment: Experiment,
    cells: list[CellResults],
    quantities: list[str],
    title: str,
    figure: Figure,
) -> None:
    for place, quantity in enumerate(quantities, 1):
        draw_mean_curves(experiment, cells, quantity, figure.add_subplot(len(quantities), 1, place))
    drawing.set_title(figure.axes[0], title)


def _batches(items: Sequence[T], size: int) -> list[list[T]]:
    """As few as hold at most `size` each, and about equal."""
    even = math.ceil(len(items) / math.ceil(len(items) / size))
    return [list(items[start : start + even]) for start in range(0, len(items), even)]


def _name(cell: CellResults, names: Iterable[str]) -> str:
    return " ".join(
        f"{name * (name != 'instance')} {label(cell.factors[name])}"
        for name in without(names, *cell.idle)
    )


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

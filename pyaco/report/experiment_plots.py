"""Figures of an experiment. Keywords such as `magnitude=0.1` or `mu=[4, 8]` choose its cells."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyaco.errors import InputError
from pyaco.model.values import counted
from pyaco.report import drawing
from pyaco.report.formatting import describe, heading, label, long_heading
from pyaco.study.comparison import (
    CONDITIONS,
    FACTORS,
    CellResults,
    axes_of,
    cells_of,
    grouped,
    levels,
    ordered,
    values_in_order,
)
from pyaco.study.experiment import Experiment

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osD^vP<"
_LONGEST_LABEL = 44
_START = 100
"""The first such part of a curve does not count toward the height of the frame."""


def plot_performance(
    experiment: Experiment, by: str = "mu", *, ax: Axes | None = None, **where: Any
) -> Axes:
    """Draw mean offline performance ± standard deviation against one setting.

    Cells that differ in anything else get lines of their own. With "mu", these are the paper's
    Figures 4–6.

    Args:
        experiment: As from `pyaco.experiment` or `load_experiment`.
        by: What the x-axis shows: "instance", or any setting but "seed".
        ax: The Matplotlib axes to draw into; by default those of a new pyplot figure.
        **where: Chooses cells by `instance` or any setting but `seed`, each with a value or a list
            of them, as in `instance="kroA200", mu=[4, 8]`.

    Returns:
        The axes.

    Raises:
        InputError: `by` or a keyword is no such name, or no finished run is chosen.
    """
    by = _factor(by)
    cells = _chosen(experiment, where)
    others = axes_of(cells, beside=by)
    ax = draw_performance(cells, by, others, drawing.axes_or_new(ax))
    if others:
        drawing.add_legend(ax)
    return ax


def plot_mean_best_length(experiment: Experiment, *, ax: Axes | None = None, **where: Any) -> Axes:
    """Draw the shortest length held by iteration, as in the paper's Figure 7.

    Each cell has a line: the mean over those of its runs whose curves are saved.

    Args:
        experiment: As from `pyaco.experiment` or `load_experiment`.
        ax: The Matplotlib axes to draw into; by default those of a new pyplot figure.
        **where: Chooses cells by `instance` or any setting but `seed`, each with a value or a list
            of them, as in `instance="kroA200", mu=[4, 8]`.

    Returns:
        The axes.

    Raises:
        InputError: A keyword is no such name, or no finished run is chosen.
    """
    cells = _chosen(experiment, where)
    return draw_mean_curves(experiment, cells, "best_length", drawing.axes_or_new(ax))


def plot_mean_diversity(experiment: Experiment, *, ax: Axes | None = None, **where: Any) -> Axes:
    """Draw total diversity by iteration, as in the paper's Figure 7.

    Each cell that measured it has a line: the mean over those of its runs whose curves are saved.

    Args:
        experiment: As from `pyaco.experiment` or `load_experiment`.
        ax: The Matplotlib axes to draw into; by default those of a new pyplot figure.
        **where: Chooses cells by `instance` or any setting but `seed`, each with a value or a list
            of them, as in `instance="kroA200", mu=[4, 8]`.

    Returns:
        The axes.

    Raises:
        InputError: A keyword is no such name, or no finished run is chosen.
    """
    cells = _chosen(experiment, where)
    return draw_mean_curves(experiment, cells, "diversity", drawing.axes_or_new(ax))


def plot_mean_branching(experiment: Experiment, *, ax: Axes | None = None, **where: Any) -> Axes:
    """Draw the λ-branching factor by iteration, as `plot_mean_diversity` draws diversity.

    Args:
        experiment: As from `pyaco.experiment` or `load_experiment`.
        ax: The Matplotlib axes to draw into; by default those of a new pyplot figure.
        **where: Chooses cells, as for `plot_mean_diversity`.

    Returns:
        The axes.

    Raises:
        InputError: A keyword is no such name, or no finished run is chosen.
    """
    cells = _chosen(experiment, where)
    return draw_mean_curves(experiment, cells, "branching", drawing.axes_or_new(ax))


def draw_performance(
    cells: Sequence[CellResults],
    by: str,
    others: Sequence[str],
    ax: Axes,
    beside: Sequence[CellResults] = (),
) -> Axes:
    """A line for each combination of `others`. The cells `beside` share its colours and ticks."""
    values = values_in_order([*cells, *beside], by)
    lines = [
        [cell for cell in line if cell in cells]
        for line in grouped(ordered({*cells, *beside}, [*others, *FACTORS]), others)
    ]
    ordinal = by != "environment_seed" and all(type(value) in (int, float) for value in values)
    for index, line in enumerate(lines):
        if not line:
            continue
        # Side by side, so that the bars do not hide each other.
        shift = (index - (len(lines) - 1) / 2) * min(0.1, 0.6 / len(lines))
        points = sorted((values.index(cell.factors[by]), cell.summary()) for cell in line)
        ax.errorbar(
            [place + shift for place, _ in points],
            [summary.mean for _, summary in points],
            [summary.deviation or 0 for _, summary in points],
            color=drawing.COLOURS[index % len(drawing.COLOURS)],
            marker=_MARKERS[index % len(_MARKERS)],
            markersize=4,
            linestyle="-" if ordinal else "",
            linewidth=1.1,
            label=drawing.literal(describe(line[0].factors, others), _LONGEST_LABEL),
        )
    names = [drawing.literal(label(value), 20) for value in values]
    crowded = len(names) * max(map(len, names)) > 36
    slant: dict[str, Any] = {"rotation": 40, "ha": "right"} if crowded else {}
    ax.set_xticks(range(len(values)), names, usetex=False, **slant)
    ax.set(xlabel=long_heading(by), ylabel="offline performance", xlim=(-0.5, len(values) - 0.5))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(axis="y", color=drawing.FAINT, linewidth=0.4)
    return ax


def draw_mean_curves(
    experiment: Experiment, cells: Sequence[CellResults], quantity: str, ax: Axes
) -> Axes:
    names = axes_of(cells) or ["instance"]
    means = []
    for cell, colour in zip(cells, itertools.cycle(drawing.COLOURS)):
        if curve := _mean_curve(experiment, cell, quantity):
            name = drawing.literal(describe(cell.factors, names), _LONGEST_LABEL)
            (line,) = ax.plot(curve.iterations, curve.mean, color=colour, linewidth=0.9)
            line.set_label(f"{name} ({counted(curve.runs, 'run')})")
            line.set_marker("o" if curve.mean.size == 1 else "")
            means.append(curve.mean)
    if means:
        drawing.add_legend(ax, loc="upper right", ncols=1 + (len(means) > 2))
        # The first tours of a run are so long that they would flatten all the rest.
        settled = np.concatenate([mean[mean.size // _START :] for mean in means])
        if span := np.ptp(settled):
            ax.set_ylim(settled.min() - 0.05 * span, settled.max() + 0.3 * span)
    else:
        drawing.show_placeholder(ax, f"no curves of {heading(quantity)} were saved")
    (frequency, environments), *others = {cell.key(("frequency", "environments")) for cell in cells}
    known = frequency and environments and not others
    changes = range(frequency, frequency * environments, frequency) if known else ()
    what = "total diversity" if quantity == "diversity" else heading(quantity)
    drawing.prepare_iterations(ax, what, changes)
    return ax


def _chosen(experiment: Experiment, where: Mapping[str, Any]) -> list[CellResults]:
    cells = cells_of(experiment.rows)
    if not cells:
        raise InputError("the experiment has no finished run")
    for keyword, wanted in where.items():
        name = _factor(keyword)
        present = ", ".join(map(label, levels(cells, name)))
        values = wanted if isinstance(wanted, list | tuple | set | range) else [wanted]
        cells = [cell for cell in cells if cell.factors[name] in values or _stands_in(cell, name)]
        if not cells:
            raise InputError(f"no chosen run has {keyword} = {wanted!r}; they have {present}")
    return cells


def _stands_in(cell: CellResults, name: str) -> bool:
    """P-ACO is compared with MMAS of any ρ, but replayed changes have none of the magnitudes."""
    return name in cell.idle and name not in CONDITIONS


def _factor(name: str) -> str:
    if name not in (*FACTORS, "strategy"):
        raise InputError(f"{name!r} is not one of {', '.join(FACTORS)}, strategy")
    return "topology" if name == "strategy" else name


class _MeanCurve(NamedTuple):
    """A cell's curve, averaged over its runs."""

    iterations: NDArray[np.int64]
    mean: NDArray[np.float64]
    runs: int
    """Those whose curves could be read."""


def _mean_curve(experiment: Experiment, cell: CellResults, quantity: str) -> _MeanCurve | None:
    """`quantity` is "best_length", "diversity" or "branching". None if no run has it."""
    by_grid: dict[bytes, list[tuple[NDArray[np.int64], NDArray[np.float64]]]] = {}
    for curves in filter(None, map(experiment.curves, cell.rows)):
        grid = curves.iterations if quantity == "best_length" else curves.diversity_iterations
        values = getattr(curves, quantity)
        if values.size and values.shape == (grid.size,) and np.isfinite(values).all():
            by_grid.setdefault(grid.tobytes(), []).append((grid, values))
    if not by_grid:
        return None
    # Another version may have sampled other iterations.
    runs = max(by_grid.values(), key=len)
    return _MeanCurve(runs[0][0], np.mean([values for _, values in runs], axis=0), len(runs))

"""Plots of one run, and the series that its page shows too."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from pyaco.colonies.result import Curve, Environment, Result, shortest_held
from pyaco.colonies.topology import topology_label
from pyaco.errors import InputError
from pyaco.model.solution import Solution
from pyaco.model.values import counted
from pyaco.report import drawing
from pyaco.report.formatting import label, number
from pyaco.report.run_projection import project_run
from pyaco.report.solution_plot import plot_solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NUMBERED_LINKS = 24
_BEND = 0.12

CIRCLE_COLONIES = 16
"""More colonies than this are shown as a grid of senders and receivers."""
_DIVERSITY_POINTS = 2000


def plot_tour(
    result: Result | Solution,
    environment: int | None = None,
    *,
    changes: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a run's best tour in one environment, or a Solution's tour.

    Args:
        result: A run, or a `Solution` from `solve` or a `Tracker`.
        environment: Counted from 1; by default the last. A Solution has only one.
        changes: Mark the cities added and removed on the way into that environment of a run.
        ax: The Matplotlib axes to draw into; by default those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: There is no such environment.
    """
    if isinstance(result, Solution):
        if environment not in (None, 1):
            raise InputError(f"there is no environment {environment}: a solution has one tour")
        return plot_solution(result, ax)
    last = len(result.environments)
    chosen = last if environment is None else environment
    if not 1 <= chosen <= last:
        raise InputError(f"there is no environment {chosen}: the run has {last}, counted from 1")
    ax = drawing.axes_or_new(ax)
    projection = project_run(result)
    tour, added, removed = projection.environments[chosen - 1]
    size = min(1.0, max(0.25, math.sqrt(150 / len(tour))))
    ax.plot(*projection.outline(tour).T, color=drawing.TOUR, linewidth=1.4 * size)
    ax.plot(
        *projection.points[tour].T, "o", color=drawing.INK, markersize=3 * size, markeredgewidth=0
    )
    marks = ((added, "added", "o", drawing.ADDED), (removed, "removed", "x", drawing.REMOVED))
    for places, what, marker, colour in marks:
        if changes and places:
            (line,) = ax.plot(
                *projection.points[places].T, marker, color=colour, markersize=6 * size
            )
            line.set(markeredgewidth=1.6 * size, label=f"{len(places):,} {what}")
    if changes and (added or removed):
        drawing.add_legend(ax, loc="upper center", bbox_to_anchor=(0.5, 0.01), ncols=2)
    # Every environment of a run gets the same frame.
    low, high = projection.points.min(axis=0), projection.points.max(axis=0)
    margin = 0.03 * ((high - low).max() or abs(low).max() or 1)
    (left, bottom), (right, top) = low - margin, high + margin
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    length = number(result.environments[chosen - 1].best_length)
    drawing.set_title(ax, f"environment {chosen}: length {length}")
    return ax


def plot_best_lengths(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw the length of each colony's best-so-far tour by iteration, and the shortest of them.

    Args:
        result: A run, as from `pyaco.run` or `Result.load`.
        ax: The Matplotlib axes to draw into; by default those of a new pyplot figure.

    Returns:
        The axes.
    """
    ax = drawing.axes_or_new(ax)
    mu = result.settings.mu
    ends = [each.last_iteration for each in result.environments]
    coloured = mu <= len(drawing.COLOURS)
    for colony in range(mu):
        steps = _steps((each.curves[colony] for each in result.environments), ends)
        (line,) = ax.plot(*steps, drawstyle="steps-post", linewidth=1)
        if coloured:
            line.set(color=drawing.COLOURS[colony], label=f"colony {colony}")
        else:
            line.set(color=drawing.TOUR, alpha=max(0.1, 4 / mu), linewidth=0.6)
            line.set_label(None if colony else f"each of {counted(mu, 'colony', 'colonies')}")
    if mu > 1:
        steps = _steps(map(shortest_held, result.environments), ends)
        ax.plot(*steps, drawstyle="steps-post", color=drawing.INK, linewidth=1.2, label="shortest")
        drawing.add_legend(ax, loc="upper right", ncols=3)
    drawing.prepare_iterations(ax, "best length", ends[:-1])
    ax.set_ylim(length_range(result.environments))
    return ax


def plot_diversity(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw the total diversity of all ants by iteration.

    A run without `diversity_every` gets a note instead. Past 2,000 measurements, neighbours are
    averaged.

    Args:
        result: A run, as from `pyaco.run` or `Result.load`.
        ax: The Matplotlib axes to draw into; by default those of a new pyplot figure.

    Returns:
        The axes.
    """
    return _draw_measured(result, result.diversity, "total diversity", drawing.axes_or_new(ax))


def plot_branching(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw the λ-branching factor by iteration, as `plot_diversity` draws diversity.

    Args:
        result: A run, as from `pyaco.run` or `Result.load`.
        ax: The Matplotlib axes to draw into; by default those of a new pyplot figure.

    Returns:
        The axes.
    """
    return _draw_measured(result, result.branching, "λ-branching", drawing.axes_or_new(ax))


def _draw_measured(result: Result, curve: Curve, name: str, ax: Axes) -> Axes:
    if points := thinned(curve):
        marker = "o" if len(points) < 50 else ""
        ax.plot(*zip(*points, strict=True), color=drawing.TOUR, linewidth=1, marker=marker, ms=3)
    else:
        drawing.show_placeholder(ax, f"{name.removeprefix('total ')} was not measured")
    ends = [each.last_iteration for each in result.environments]
    drawing.prepare_iterations(ax, name, ends[:-1])
    ax.set_ylim(bottom=0)
    return ax


def _steps(curves: Iterable[Curve], ends: list[int]) -> tuple[list[float], list[float]]:
    points = [
        point
        for curve, end in zip(curves, ends, strict=True)
        if curve
        for point in (*curve, (end, curve[-1][1]))
    ]
    return [iteration for iteration, _ in points], [length for _, length in points]


def plot_migrations(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw the topology, with a wider arrow for a link with more accepted migrations.

    Past 16 colonies, it is a grid of senders and receivers.

    Args:
        result: A run, as from `pyaco.run` or `Result.load`.
        ax: The Matplotlib axes to draw into; by default those of a new pyplot figure.

    Returns:
        The axes.
    """
    ax = drawing.axes_or_new(ax)
    (_draw_link_arrows if result.settings.mu <= CIRCLE_COLONIES else _draw_link_grid)(result, ax)
    migrations = counted(len(result.migrations), "accepted migration")
    name = result.settings.strategy or topology_label(result.settings.topology)
    drawing.set_title(ax, f"{label(name)}: {migrations}")
    return ax


def _draw_link_arrows(result: Result, ax: Axes) -> None:
    from matplotlib.patches import FancyArrowPatch

    mu, counts = result.settings.mu, migrations_by_link(result)
    angles = np.arange(mu) * math.tau / mu
    points = np.column_stack([np.sin(angles), np.cos(angles)]) * (mu > 1)
    most = max(counts.values(), default=1)
    for link in sorted(result.links, key=lambda link: counts[link]):
        start, end = points[list(link)]
        share = counts[link] / most
        arrow = FancyArrowPatch(
            tuple(start),
            tuple(end),
            arrowstyle="-|>",
            connectionstyle=f"arc3,rad={_BEND}",
            shrinkA=11,
            shrinkB=11,
            mutation_scale=9,
            linewidth=0.5 + share * (3 if len(result.links) <= _NUMBERED_LINKS else 1.5),
            color=drawing.TOUR if share else drawing.FAINT,
            alpha=0.25 + 0.75 * share if share else 0.7,
        )
        ax.add_patch(arrow)
        if len(result.links) <= _NUMBERED_LINKS:
            # A third of the way along, since many links cross at their middles.
            along = end - start
            x, y = start + along / 3 + 4 / 9 * _BEND * np.array([along[1], -along[0]])
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            ax.text(x, y, f"{counts[link]:,}", ha="center", va="center", size="small", bbox=box)
    ax.plot(*points.T, "o", color=drawing.INK, markersize=18, zorder=3)
    for colony, (x, y) in enumerate(points):
        ax.text(x, y, str(colony), color="white", ha="center", va="center_baseline", zorder=4)
    ax.set(xlim=(-1.15, 1.15), ylim=(-1.15, 1.15), aspect="equal")
    ax.set_axis_off()


def _draw_link_grid(result: Result, ax: Axes) -> None:
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.ticker import MaxNLocator

    mu, counts = result.settings.mu, migrations_by_link(result)
    grid = np.full((mu, mu), np.nan)
    for link in result.links:
        grid[link] = counts[link]
    colours = LinearSegmentedColormap.from_list("links", ["#dde3ea", drawing.TOUR, drawing.INK])
    image = ax.imshow(grid, colours, vmin=0, vmax=max(counts.values(), default=1))
    ax.set(xlabel="receiver", ylabel="sender")
    ax.locator_params(integer=True)
    ticks = MaxNLocator(integer=True)
    ax.figure.colorbar(image, ax=ax, shrink=0.8, ticks=ticks, label="migrations (white: no link)")


def length_range(environments: Iterable[Environment]) -> tuple[float, float]:
    """The lengths worth showing. A tour with a closed arc would flatten all the others."""
    curves = [(each, curve) for each in environments for curve in each.curves if curve]
    lengths = [length for _, curve in curves for _, length in curve] or [0]
    final = [each.best_length for each, _ in curves if each.best_length < math.inf]
    ceiling = 5 * max(final, default=0) or math.inf
    low = min(lengths)
    high = max((length for length in lengths if length <= ceiling), default=low)
    margin = 0.04 * (high - low) or 0.01 * abs(low) or 1
    return low - margin, high + margin


def thinned(curve: Curve) -> Curve:
    """Means of neighbouring measurements, where there are more than can be seen."""
    step = max(1, math.ceil(len(curve) / _DIVERSITY_POINTS))
    parts = (curve[at : at + step] for at in range(0, len(curve), step))
    return tuple((part[-1][0], math.fsum(v for _, v in part) / len(part)) for part in parts)


def migrations_by_link(result: Result) -> Counter[tuple[int, int]]:
    """The accepted migrations by (sender, receiver)."""
    return Counter((each.sender, each.receiver) for each in result.migrations)

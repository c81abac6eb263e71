"""Figures of one run: its tours, its best lengths and its diversity."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from pyaco.errors import InputError
from pyaco.problem.values import counted
from pyaco.report import drawing
from pyaco.report.run.atlas import atlas_of
from pyaco.report.run.series import length_range, thinned_diversity
from pyaco.report.solution_plot import plot_solution
from pyaco.report.wording import number
from pyaco.search.result import Curve, Result
from pyaco.search.shortest import shortest_held
from pyaco.search.solving.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_tour(
    result: Result | Solution,
    environment: int | None = None,
    *,
    changes: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """A Solution's tour, or a run's best in an environment, counted from 1; by default the last.

    With `changes`, the cities added and removed on the way into that environment are marked.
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
    atlas = atlas_of(result)
    tour, added, removed = atlas.scenes[chosen - 1]
    size = min(1.0, max(0.25, math.sqrt(150 / len(tour))))
    ax.plot(*atlas.outline(tour).T, color=drawing.TOUR, linewidth=1.4 * size)
    ax.plot(*atlas.points[tour].T, "o", color=drawing.INK, markersize=3 * size, markeredgewidth=0)
    marks = ((added, "added", "o", drawing.ADDED), (removed, "removed", "x", drawing.REMOVED))
    for places, what, marker, colour in marks:
        if changes and places:
            (line,) = ax.plot(*atlas.points[places].T, marker, color=colour, markersize=6 * size)
            line.set(markeredgewidth=1.6 * size, label=f"{len(places):,} {what}")
    if changes and (added or removed):
        drawing.add_legend(ax, loc="upper center", bbox_to_anchor=(0.5, 0.01), ncols=2)
    # Every environment of a run gets the same frame.
    low, high = atlas.points.min(axis=0), atlas.points.max(axis=0)
    margin = 0.03 * ((high - low).max() or abs(low).max() or 1)
    (left, bottom), (right, top) = low - margin, high + margin
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    length = number(result.environments[chosen - 1].best_length)
    drawing.set_title(ax, f"environment {chosen}: length {length}")
    return ax


def plot_best_lengths(result: Result, *, ax: Axes | None = None) -> Axes:
    """The length of each colony's best-so-far tour by iteration, and the shortest of them."""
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
    """The total diversity of all ants by iteration, where the run measured it."""
    ax = drawing.axes_or_new(ax)
    if points := thinned_diversity(result):
        marker = "o" if len(points) < 50 else ""
        ax.plot(*zip(*points, strict=True), color=drawing.TOUR, linewidth=1, marker=marker, ms=3)
    else:
        drawing.say_instead(ax, "diversity was not measured")
    ends = [each.last_iteration for each in result.environments]
    drawing.prepare_iterations(ax, "total diversity", ends[:-1])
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

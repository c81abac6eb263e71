"""The figure of a run's topology, with the migrations that crossed each link."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from pyaco.problem.values import counted
from pyaco.report import drawing
from pyaco.report.run.series import CIRCLE_COLONIES, crossings
from pyaco.report.wording import label
from pyaco.search.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NUMBERED_LINKS = 24
_BEND = 0.12


def plot_migrations(result: Result, *, ax: Axes | None = None) -> Axes:
    """Arrows as wide as their accepted migrations; past 16 colonies, a grid of the links."""
    ax = drawing.axes_or_new(ax)
    (_circle if result.settings.mu <= CIRCLE_COLONIES else _grid)(result, ax)
    migrations = counted(len(result.migrations), "accepted migration")
    drawing.set_title(ax, f"{label(result.settings.topology)}: {migrations}")
    return ax


def _circle(result: Result, ax: Axes) -> None:
    from matplotlib.patches import FancyArrowPatch

    mu, counts = result.settings.mu, crossings(result)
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


def _grid(result: Result, ax: Axes) -> None:
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.ticker import MaxNLocator

    mu, counts = result.settings.mu, crossings(result)
    grid = np.full((mu, mu), np.nan)
    for link in result.links:
        grid[link] = counts[link]
    colours = LinearSegmentedColormap.from_list("links", ["#dde3ea", drawing.TOUR, drawing.INK])
    image = ax.imshow(grid, colours, vmin=0, vmax=max(counts.values(), default=1))
    ax.set(xlabel="receiver", ylabel="sender")
    ax.locator_params(integer=True)
    ticks = MaxNLocator(integer=True)
    ax.figure.colorbar(image, ax=ax, shrink=0.8, ticks=ticks, label="migrations (white: no link)")

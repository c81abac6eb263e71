"""The figure of a Solution: the marks of its .svg, in Matplotlib."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from pyaco.io.maps.picture import (
    FONT_SIZE,
    Label,
    Layout,
    Points,
    arrows,
    place_labels,
    polyline,
    summary,
)
from pyaco.io.maps.svg import COLOURS, MAX_MARKED_STOPS
from pyaco.model.solution import Solution, itinerary_of
from pyaco.report import drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FONT_POINTS = 7
_ALIGNMENTS = {1: "left", 0: "center", -1: "right"}


def plot_solution(solution: Solution, ax: Axes | None) -> Axes:
    """The tour with its start, its direction, its closed arcs, and the names that have room."""
    itinerary = itinerary_of(solution)
    layout = Layout.of(itinerary)
    points = layout.projection.points
    ax = drawing.axes_or_new(ax)
    weight = min(1.0, max(0.3, math.sqrt(80 / len(points))))
    ax.plot(*polyline(layout.lines[~layout.blocked]).T, color=drawing.TOUR, linewidth=1.4 * weight)
    if len(points) <= MAX_MARKED_STOPS:
        ax.plot(*points.T, "o", color=drawing.INK, markersize=4 * weight, markeredgewidth=0)
    if itinerary.visited:
        done = points[: itinerary.visited].T
        ax.plot(*done, "o", color=COLOURS["visited"], markersize=4 * weight, label="visited")
    if layout.blocked.any():
        dashed = polyline(layout.lines[layout.blocked])
        ax.plot(*dashed.T, "--", color=COLOURS["blocked"], label="closed arc")
    if solution.open_path and len(points) > 1:
        ax.plot(*points[-1], "s", color=COLOURS["end"], markersize=7, label="end")
    ax.plot(*points[0], "o", color=COLOURS["start"], markersize=8, label="start")

    low, high = points.min(axis=0), points.max(axis=0)
    margin = np.array([0.15, 0.06]) * ((high - low).max() or abs(low).max() or 1)
    low, high = low - margin, high + margin
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    drawing.set_title(ax, summary(itinerary))
    note = textwrap.fill(layout.projection.note, 60)
    ax.text(0.5, 0, note, transform=ax.transAxes, ha="center", va="top", fontsize=_FONT_POINTS)

    # Labels are laid out in the pixels of their own font's size.
    pixels = np.array(ax.bbox.size) / ax.figure.dpi * 72 * FONT_SIZE / _FONT_POINTS
    scale, origin = float((pixels / (high - low)).min()), np.array([low[0], high[1]])
    on_screen, lines = layout.on_screen(scale, origin)
    _draw_arrows(ax, arrows(layout.lines[~layout.blocked] * scale, 22, 40 / weight), scale, weight)
    for label in place_labels(itinerary, on_screen, lines, *(high - low) * scale):
        _draw_label(ax, label, origin + np.array([label.x, -label.y]) / scale)
    return ax


def _draw_arrows(ax: Axes, marks: Points, scale: float, weight: float) -> None:
    size = 3 + 4 * weight
    head: dict[str, Any] = {
        "headwidth": 0.8 * size,
        "headlength": size,
        "headaxislength": size,
        "minlength": 0,
    }
    shape: dict[str, Any] = {
        "units": "inches",
        "width": 1 / 72,
        "scale": 72 / size,
        "pivot": "middle",
    }
    if len(marks):
        ax.quiver(*marks[:, :2].T / scale, *marks[:, 2:].T, color=drawing.TOUR, **shape, **head)


def _draw_label(ax: Axes, label: Label, position: Points) -> None:
    from matplotlib.patheffects import withStroke

    text = drawing.literal(f"{label.bold} {label.text}".strip())
    x, y = position
    style: dict[str, Any] = {
        "color": COLOURS[label.kind],
        "fontsize": _FONT_POINTS,
        "usetex": False,
    }
    style["path_effects"] = [withStroke(linewidth=2, foreground="white")]
    ax.text(x, y, text, ha=_ALIGNMENTS[label.side], va="center", in_layout=False, **style)

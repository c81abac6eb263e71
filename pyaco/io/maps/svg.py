"""A tour as a picture in SVG."""

import math

import numpy as np

from pyaco.io.maps.picture import (
    FONT_SIZE,
    Label,
    Layout,
    Points,
    arrows,
    label_note,
    place_labels,
    polyline,
    summary,
)
from pyaco.io.metadata import escaped, legible, xml_metadata
from pyaco.model.itinerary import Itinerary

COLOURS = {
    "stop": "#1c2733",
    "tour": "#2f6fae",
    "start": "#007a58",
    "end": "#7a3fa0",
    "blocked": "#c9400a",
    "cost": "#586675",
    "visited": "#9aa5b1",
}
PAGE_WIDTH = 800
"""In pixels. At this width a sheet of paper still shows the names legibly."""
MAX_MARKED_STOPS = 2000
"""Past this, dots would hide the line."""

_HEADER, _FOOTER, _MARGIN = 60, 48, 46
# The corners, ahead and to the side. The notch shows which one is the tip.
_ARROW = ((1, 0), (-1, 0.75), (-0.4, 0), (-1, -0.75))
_ANCHORS = {1: "start", 0: "middle", -1: "end"}


def svg_text(itinerary: Itinerary) -> str:
    """A picture under a heading. It is larger for more stops, to leave room for their names."""
    width = round(min(max(95 * math.sqrt(len(itinerary.stops)), PAGE_WIDTH), 1400))
    layout = Layout.of(itinerary)
    drawing, height = map_element(itinerary, layout, width)
    whole = _HEADER + height + _FOOTER
    name = legible(itinerary.name)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{whole}" '
        f'viewBox="0 0 {width} {whole}" font-family="sans-serif" fill="{COLOURS["stop"]}">',
        f"<title>{escaped(name)}</title>",
        f"<metadata>{xml_metadata(itinerary.facts())}</metadata>",
        '<rect width="100%" height="100%" fill="#fff"/>',
        '<text x="16" y="30" font-size="20" font-weight="bold">'
        f"{escaped(name if len(name) <= 56 else name[:55] + '…')}</text>",
        f'<text x="16" y="50" font-size="14">{summary(itinerary)}</text>',
        f'<g transform="translate(0 {_HEADER})">{drawing}</g>',
        f'<g font-size="{FONT_SIZE}" fill="{COLOURS["cost"]}">',
        f'<text x="16" y="{whole - 28}">{label_note(itinerary)}'
        f"{' Dashed legs are closed arcs.' * bool(layout.blocked.any())}</text>",
        f'<text x="16" y="{whole - 12}">{layout.projection.note}</text>',
        "</g>",
        "</svg>\n",
    ]
    return "\n".join(lines)


def map_element(itinerary: Itinerary, layout: Layout, width: int) -> tuple[str, int]:
    """An <svg> of the tour alone, and its height."""
    low, high = layout.projection.points.min(axis=0), layout.projection.points.max(axis=0)
    spans = high - low
    # The sides need room for names.
    room = np.array([width - 5 * _MARGIN, 0.9 * width - 2 * _MARGIN])
    scale = 1 / max(float((spans / room).max()), 1e-300) if spans.any() else 1.0
    height = round(max(spans[1] * scale, 2 * _MARGIN) + 2 * _MARGIN)
    origin = np.array([low[0], high[1]])
    points, lines = layout.on_screen(scale, origin)
    inset = (np.array([width, height]) - spans * scale) / 2
    points, lines = points + inset, lines + np.tile(inset, 2)
    weight = min(max(width / 70 / math.sqrt(len(points)), 0.3), 1.0)
    head = 3 + 3 * weight
    driven = ~layout.blocked & (layout.legs < itinerary.visited - 1)
    ahead = lines[~layout.blocked & ~driven]
    parts = [
        f'<svg width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'font-size="{FONT_SIZE}" stroke-linejoin="round" stroke-linecap="round">',
        _path(lines[driven], "visited", 2.2 * weight),
        _path(ahead, "tour", 2.2 * weight),
        _path(lines[layout.blocked], "blocked", 2.4, ' stroke-dasharray="6 6"'),
        _arrows(arrows(ahead, 4 * head, 40 / weight), head, COLOURS["tour"]),
        *_stops(itinerary, points, weight),
        _departure(lines),
        _scale_bar(layout.projection.km_per_unit / scale * bool(spans.any()), height),
        *_labels(place_labels(itinerary, points, lines, width, height - 20)),
        "</svg>",
    ]
    return "\n".join(filter(None, parts)), height


def _path(lines: Points, kind: str, width: float, extra: str = "") -> str:
    if not len(lines):
        return ""
    corners = ("M" if x != x else f"{x:.1f},{y:.1f}" for x, y in polyline(lines).tolist())
    return (
        f'<path class="{kind}" fill="none" stroke="{COLOURS[kind]}" stroke-width="{width:.2g}"'
        f'{extra} d="M {" ".join(corners)}"/>'
    )


def _arrows(marks: Points, size: float, colour: str) -> str:
    shapes = []
    for x, y, dx, dy in marks * [1, 1, size, size]:
        corners = (f"{x + a * dx - b * dy:.1f},{y + a * dy + b * dx:.1f}" for a, b in _ARROW)
        shapes.append(f"M{' '.join(corners)}z")
    return f'<path class="arrows" fill="{colour}" d="{"".join(shapes)}"/>' * bool(shapes)


def _departure(lines: Points) -> str:
    """In the start's mark, for where legs are too short to have arrows."""
    steps = lines[:, 2:] - lines[:, :2]
    first = steps[steps.any(axis=1)][:1]
    marks = np.hstack([lines[: len(first), :2], first / np.hypot(*first.T)[:, None]])
    return _arrows(marks, 5, "#fff")


def _stops(itinerary: Itinerary, points: Points, weight: float) -> list[str]:
    parts = []
    if len(points) <= MAX_MARKED_STOPS:
        parts.append(f'<g class="stops" fill="{COLOURS["stop"]}">')
        for turn, (city, (x, y)) in enumerate(zip(itinerary.labels, points, strict=True), 1):
            grey = f' fill="{COLOURS["visited"]}"' * (turn <= itinerary.visited)
            parts.append(
                f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{3.8 * weight:.2g}"{grey}>'
                f"<title>{turn}. {escaped(city)}</title></circle>"
            )
        parts.append("</g>")
    if not itinerary.closed and len(points) > 1:
        x, y = points[-1] - 7
        parts.append(
            f'<rect class="end" x="{x:.1f}" y="{y:.1f}" width="14" height="14" '
            f'fill="{COLOURS["end"]}" stroke="#fff" stroke-width="2"/>'
        )
    x, y = points[0]
    parts.append(
        f'<circle class="start" cx="{x:.1f}" cy="{y:.1f}" r="9" fill="{COLOURS["start"]}" '
        'stroke="#fff" stroke-width="2"/>'
    )
    return parts


def _scale_bar(km_per_pixel: float, height: int) -> str:
    if km_per_pixel < 1e-6:
        return ""
    power = 10.0 ** math.floor(math.log10(120 * km_per_pixel))
    km = next(step * power for step in (5, 2, 1, 0.5) if step * power <= 120 * km_per_pixel)
    length = km / km_per_pixel
    return (
        f'<path class="scale" d="M16 {height - 12}v5h{length:.1f}v-5" fill="none" '
        f'stroke="{COLOURS["cost"]}"/><text x="{length + 22:.1f}" y="{height - 6}" '
        f'fill="{COLOURS["cost"]}">{f"{km:g} km" if km >= 1 else f"{1000 * km:g} m"}</text>'
    )


def _labels(labels: list[Label]) -> list[str]:
    parts = ['<g class="labels" stroke="#fff" stroke-width="3" paint-order="stroke">']
    for x, y, side, bold, text, kind in labels:
        colour = COLOURS["tour" if kind == "stop" else kind]
        lead = f'<tspan font-weight="bold" fill="{colour}">{bold}</tspan> ' * bool(bold)
        parts.append(
            f'<text x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{_ANCHORS[side]}" '
            f'fill="{COLOURS["cost" if kind == "cost" else "stop"]}">{lead}{escaped(text)}</text>'
        )
    return [*parts, "</g>"]

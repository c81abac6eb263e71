"""A tour as one page that needs nothing else: a map to zoom, and a list of the legs."""

import base64
import hashlib
import itertools
import json
import math
from importlib.resources import files
from string import Template

import numpy as np

from pyaco import _core
from pyaco.io.maps.picture import (
    AREA_PER_LABEL,
    AREA_PER_NAME,
    LONGEST_NAME,
    Layout,
    cost_format,
    decimal_degrees,
    has_names,
    label_note,
    summary,
)
from pyaco.io.maps.svg import COLOURS, PAGE_WIDTH, map_element
from pyaco.io.metadata import VERSION_FIELDS, attributes, escaped, legible
from pyaco.model.itinerary import Itinerary
from pyaco.model.metrics import GEOGRAPHIC

_MAP_UNITS = 10**8
# A browser lays out only the tables in view, which keeps a long list quick.
_ROWS_PER_TABLE = 250
_MAX_LINKED_ARCS = 8


def html_text(itinerary: Itinerary) -> str:
    """Without scripts, and on paper, the page shows the picture that .svg has."""
    layout = Layout.of(itinerary)
    script = _asset("map.js") + _asset("page.js")
    metadata = (
        attributes({"name": key, "content": value}) for key, value in VERSION_FIELDS.items()
    )
    return Template(_asset("page.html")).substitute(
        title=escaped(itinerary.name),
        metadata="\n".join(f"<meta {each}>" for each in metadata),
        colours=" ".join(f"--{kind}: {colour};" for kind, colour in COLOURS.items()),
        style=_asset("page.css"),
        summary=summary(itinerary),
        notice=_notice(itinerary),
        picture=map_element(itinerary, layout, PAGE_WIDTH)[0],
        note=f"{label_note(itinerary)} {layout.projection.note}",
        tables=_tables(itinerary),
        version=_core.__version__,
        # "<" could end the script element.
        data=json.dumps(_data(itinerary, layout), separators=(",", ":")).replace("<", r"\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return files("pyaco.io.maps").joinpath("assets", name).read_text("utf-8")


def _notice(itinerary: Itinerary) -> str:
    stops = itinerary.labels
    blocked = [leg for leg, cost in enumerate(itinerary.legs) if math.isinf(cost)]
    if not blocked:
        return ""
    links = [
        f'<a href="#closed-{leg + 1}"><bdi>{escaped(stops[leg])}</bdi> to '
        f"<bdi>{escaped(stops[(leg + 1) % len(stops)])}</bdi></a>"
        for leg in blocked[:_MAX_LINKED_ARCS]
    ]
    more = f" and {len(blocked) - len(links):,} more" * (len(blocked) > len(links))
    return (
        f'<p class="notice"><strong>No way from</strong> {"; ".join(links)}{more}. '
        "Closed arcs are dashed in the picture, and left out of the running total.</p>"
    )


def _tables(itinerary: Itinerary) -> str:
    rows = _rows(itinerary)
    unit = f" ({itinerary.unit})" if itinerary.unit else ""
    head = f"<thead><tr><th>No.<th>Stop<th>Leg{unit}<th>Total{unit}</thead>"
    parts = (rows[at : at + _ROWS_PER_TABLE] for at in range(0, len(rows), _ROWS_PER_TABLE))
    return "\n".join(
        f'<div style="--rows: {len(part)}"><table>{head}<tbody>\n{"".join(part)}</table></div>'
        for part in parts
    )


def _rows(itinerary: Itinerary) -> list[str]:
    """One for each arrival, with the leg that leads to it."""
    stops, text = itinerary.labels, cost_format(itinerary)
    legs = itinerary.legs if len(stops) > 1 else []
    totals = itertools.accumulate(leg if math.isfinite(leg) else 0 for leg in legs)
    rows = [f'<tr class="start"><td>1<td>{escaped(stops[0])}<td>start<td>{text(0)}\n']
    for arrival, (leg, total) in enumerate(zip(legs, totals, strict=True), 1):
        marks = ' class="end"' * (arrival == len(legs) and not itinerary.closed)
        if arrival < itinerary.visited:
            marks = ' class="visited"'
        if math.isinf(leg):
            marks = f' class="blocked" id="closed-{arrival}"'
        turn = arrival + 1 if arrival < len(stops) else "back"
        name = escaped(stops[arrival % len(stops)])
        if passed := itinerary.passed(arrival - 1):
            labels = (f"<bdi>{escaped(itinerary.places.label(city))}</bdi>" for city in passed)
            name += f" <small>via {', '.join(labels)}</small>"
        name += " <small>✓ visited</small>" * (arrival < itinerary.visited)
        rows.append(f"<tr{marks}><td>{turn}<td>{name}<td>{text(leg)}<td>{text(total)}\n")
    return rows


def _data(itinerary: Itinerary, layout: Layout) -> dict[str, object]:
    flat = layout.projection.points
    extent = float(np.ptp(flat, axis=0).max())
    scale = _MAP_UNITS / max(extent, 1e-290) if extent else 0
    points, _ = layout.on_screen(scale, np.array([flat[:, 0].min(), flat[:, 1].max()]))
    x, y = np.rint(points).astype(int).T.tolist()
    period = layout.projection.period
    return {
        # As text, because JavaScript rounds a number of more than 15 digits.
        "names": [legible(city) for city in itinerary.labels],
        "named": has_names(itinerary),
        "x": x,
        "y": y,
        "positions": _positions(itinerary),
        "closed": itinerary.closed,
        "blocked": np.unique(layout.legs[layout.blocked]).tolist(),
        "period": period * scale if period < 2 * extent else 0,
        "kmPerUnit": layout.projection.km_per_unit / scale if scale else 0,
        "unit": itinerary.unit,
        "visited": itinerary.visited,
        "longestName": LONGEST_NAME,
        "areaPerLabel": AREA_PER_LABEL,
        "areaPerName": AREA_PER_NAME,
    }


def _positions(itinerary: Itinerary) -> list[str] | None:
    if (points := itinerary.points) is None:
        return None
    if itinerary.metric in GEOGRAPHIC:
        points = decimal_degrees(points, itinerary.metric).round(6)
    return [", ".join(f"{each:.10g}" for each in point) for point in points.tolist()]

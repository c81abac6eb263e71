"""What the pictures of a tour share, in SVG, HTML and Matplotlib: map, captions and labels."""

import math
import statistics
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pyaco.io.metadata import legible
from pyaco.model.itinerary import Itinerary
from pyaco.model.metrics import GEOGRAPHIC
from pyaco.model.values import counted

Points = NDArray[np.float64]

_KM_PER_DEGREE = 111.195
_POLAR_LATITUDE = 60
# The share by which the scale may vary across a map that claims to have one.
_SCALE_TOLERANCE = 0.1

_RING_NOTE = (
    "Not a map: with costs and no coordinates, the stops stand evenly on a circle, in order."
)

FONT_SIZE = 12
LONGEST_NAME = 28
AREA_PER_LABEL = 1600
"""With less room than this for each stop, in square pixels, only the ends get labels."""
AREA_PER_NAME = 5500
"""With less than this, stops get only their numbers, and those only clear of the legs."""

_HEIGHT = 14
_STOP_RADIUS, _END_RADIUS = 4, 9
# In order of preference, where 1 is away from the middle of the picture.
_DIRECTIONS = np.array([(1, 0), (0, 1), (1, 1), (-1, 0), (0, -1), (1, -1), (-1, 1), (-1, -1)])


class Projection(NamedTuple):
    points: Points
    note: str = ""
    """How the map differs from the problem's own coordinates."""
    period: float = 0
    """On a globe, the width after which the map repeats."""
    km_per_unit: float = 0
    """0 unless the map is of a region small enough to have one scale."""


def project(points: Points, metric: str | None) -> Projection:
    """Flatten a problem's coordinates."""
    if metric in GEOGRAPHIC:
        return _from_globe(*decimal_degrees(points, metric).T)
    if points.shape[1] == 2:
        return Projection(points)
    # Of equal spreads, the last is left out.
    hidden = 2 - int(np.argmin(np.ptp(points, axis=0)[::-1]))
    view = "above" if hidden == 2 else "the side, with z upwards"
    note = f"Seen from {view}: {'xyz'[hidden]} is left out."
    return Projection(np.delete(points, hidden, axis=1), note)


def decimal_degrees(points: Points, metric: str | None) -> Points:
    """Latitudes, and longitudes within ±180."""
    if metric == "GEO":
        # TSPLIB writes 38° 24' as 38.24.
        minutes, degrees = np.modf(points)
        points = degrees + minutes * 5 / 3
    latitudes, longitudes = points.T
    return np.column_stack([latitudes, longitudes - 360 * np.round(longitudes / 360)])


def segments(points: Points, period: float) -> tuple[Points, NDArray[np.intp]]:
    """The lines from each point to the next as rows (x, y, x, y), and the leg that each shows.

    A leg that leaves the map at one side and comes back at the other has two.
    """
    lines = np.hstack([points[:-1], points[1:]])
    steps = lines[:, 2] - lines[:, 0]
    wraps = np.abs(steps) > (period / 2 or math.inf)
    legs = np.repeat(np.arange(len(lines)), 1 + wraps)
    lines, shifts = lines[legs], np.copysign(period, steps[wraps])
    leaving = np.flatnonzero(np.diff(legs) == 0)
    lines[leaving, 2] -= shifts
    lines[leaving + 1, 0] += shifts
    return lines, legs


def polyline(lines: Points) -> Points:
    """The corners along `segments`, with a row of NaN wherever the line breaks."""
    breaks = np.flatnonzero((lines[1:, :2] != lines[:-1, 2:]).any(axis=1)) + 1
    restarts = np.hstack([np.full((len(breaks), 2), np.nan), lines[breaks, :2]]).reshape(-1, 2)
    return np.vstack([lines[:1, :2], np.insert(lines[:, 2:], breaks.repeat(2), restarts, axis=0)])


def _from_globe(latitudes: Points, longitudes: Points) -> Projection:
    """Equirectangular, true at the middle latitude, and cut where longitudes lie furthest apart."""
    rising = np.sort(longitudes % 360)
    west = rising[np.argmax(np.diff(rising, prepend=rising[-1] - 360))]
    eastings = (longitudes % 360 - west) % 360
    south, north = latitudes.min(), latitudes.max()
    if max(south, -north) >= _POLAR_LATITUDE and eastings.max() > 90:
        return _around_pole(latitudes, longitudes)
    squeeze = max(0.05, math.cos(math.radians((south + north) / 2)))
    distortion = np.abs(np.cos(np.radians(latitudes)) / squeeze - 1).max()
    return Projection(
        np.column_stack([eastings * squeeze, latitudes]),
        "North is up. Arcs are drawn straight.",
        360 * squeeze,
        _KM_PER_DEGREE if distortion < _SCALE_TOLERANCE else 0,
    )


def _around_pole(latitudes: Points, longitudes: Points) -> Projection:
    """Azimuthal and equidistant."""
    pole, down = ("north", -1) if latitudes[0] > 0 else ("south", 1)
    radii, angles = 90 - np.abs(latitudes), np.radians(longitudes)
    points = np.column_stack([radii * np.sin(angles), down * radii * np.cos(angles)])
    note = f"Seen from above the {pole} pole. Arcs are drawn straight."
    return Projection(points, note, km_per_unit=_KM_PER_DEGREE)


@dataclass(frozen=True, eq=False)
class Layout:
    projection: Projection
    """With a point for each stop."""
    lines: Points
    """Rows (x, y, x, y), in the direction of travel."""
    legs: NDArray[np.intp]
    """The leg that each line shows."""
    blocked: NDArray[np.bool_]
    """Whether each line is a closed arc."""

    @classmethod
    def of(cls, itinerary: Itinerary) -> Self:
        """On the problem's coordinates, or on a circle if it has none."""
        size = len(itinerary.stops)
        if itinerary.points is None:
            angles = np.linspace(0, 2 * np.pi, size, endpoint=False)
            ring = np.column_stack([np.sin(angles), np.cos(angles)]).round(12)
            projection = Projection(ring, _RING_NOTE)
        else:
            projection = project(itinerary.points, itinerary.metric)
        points = projection.points
        returns = itinerary.closed and size > 1
        lines, legs = segments(np.vstack([points, points[: int(returns)]]), projection.period)
        return cls(projection, lines, legs, np.isinf(itinerary.legs)[legs])

    def on_screen(self, scale: float, origin: Points) -> tuple[Points, Points]:
        """The points and lines with y downwards, `origin` being the top left corner."""
        factors = np.array([scale, -scale])
        lines = (self.lines - np.tile(origin, 2)) * np.tile(factors, 2)
        return (self.projection.points - origin) * factors, lines


def arrows(lines: Points, shortest: float, spacing: float) -> Points:
    """Rows (x, y, dx, dy): the middle and heading of lines, about `spacing` apart or more."""
    steps = lines[:, 2:] - lines[:, :2]
    lengths = np.hypot(*steps.T)
    chosen = np.flatnonzero(lengths >= shortest)
    chosen = chosen[np.argsort(-lengths[chosen], kind="stable")]
    middles = lines[chosen, :2] + steps[chosen] / 2
    _, longest = np.unique(middles // spacing, axis=0, return_index=True)
    headings = steps[chosen[longest]] / lengths[chosen[longest], None]
    return np.hstack([middles[longest], headings])


def cost_format(itinerary: Itinerary) -> Callable[[float], str]:
    """One number of decimals for all of a tour's costs, so that a column of them lines up."""
    sizes = [abs(float(leg)) for leg in itinerary.legs if leg and math.isfinite(leg)]
    decimals = 0
    if not all(size.is_integer() for size in sizes):
        decimals = max(2, 2 - math.floor(math.log10(statistics.median_low(sizes))))

    def text(cost: float) -> str:
        if math.isinf(cost):
            return "closed"
        return f"{cost:,.{decimals}f}" if abs(cost) < 1e12 and decimals < 9 else f"{cost:.6g}"

    return text


def summary(itinerary: Itinerary) -> str:
    """Such as "Round trip, 40 stops, length 80.61 km"."""
    size = len(itinerary.stops)
    shape = "Round trip" if itinerary.closed else "Open path"
    if blocked := sum(map(math.isinf, itinerary.legs)):
        length = f"needs {'a closed arc' if blocked == 1 else f'{blocked:,} closed arcs'}"
    else:
        length = f"length {cost_format(itinerary)(itinerary.length)} {itinerary.unit}".rstrip()
    visited = f" ({itinerary.visited:,} visited)" * bool(itinerary.visited)
    return f"{shape}, {counted(size, 'stop')}{visited}, {length}"


def has_names(itinerary: Itinerary) -> bool:
    """Beside a name, a label also gives the stop's turn. Beside a number, that would confuse."""
    return any(isinstance(city, str) for city in itinerary.labels)


def label_note(itinerary: Itinerary) -> str:
    """What the marks and numbers in the picture mean."""
    numbers = "Stops show their order in bold" if has_names(itinerary) else "Stops show their ids"
    costs = ", and legs their costs" * (itinerary.points is None)
    visited = " Grey is visited." * bool(itinerary.visited)
    return f"The large disc is the start. {numbers}{costs}.{visited}"


class Label(NamedTuple):
    x: float
    y: float
    """Of the middle of the text's height."""
    side: int
    """1 if the text starts at x, 0 if it is centred there, and -1 if it ends there."""
    bold: str
    text: str
    kind: str
    """"start", "end", "stop" or "cost"."""


def place_labels(
    itinerary: Itinerary, points: Points, lines: Points, width: float, height: float
) -> list[Label]:
    """Beside their stops, in pixels with y downwards, without those that would cover something.

    assets/map.js does the same at each zoom, with the browser's own measure of the text.
    """
    size = len(points)
    ends = {0: "start"} if itinerary.closed else {size - 1: "end", 0: "start"}
    # On a circle, the stops run out of room long before the picture does.
    spaced = itinerary.points is not None or size < 3 or math.dist(*points[:2]) >= _HEIGHT
    roomy = spaced and size * AREA_PER_LABEL <= width * height
    space = _Space(width, height, lines if roomy else lines[:0])
    stops = [*sorted(ends), *(stop for stop in range(size if roomy else 0) if stop not in ends)]
    radii = {stop: _END_RADIUS if stop in ends else _STOP_RADIUS for stop in stops}
    for stop, radius in radii.items():
        left, top = points[stop] - radius
        space.take(left, top, 2 * radius, 2 * radius)
    named, crowded = has_names(itinerary), size * AREA_PER_NAME > width * height
    labels = []
    for stop, radius in radii.items():
        name, turn = _shortened(legible(itinerary.labels[stop])), str(stop + 1) * named
        kind = ends.get(stop, "stop")
        bold = kind.title() if stop in ends else turn
        terse = crowded and stop not in ends
        texts = [name] if not bold else [""] if terse else [name, ""]
        for text in texts:
            room = _width(f"{bold} {text}".strip())
            if place := space.beside(points[stop], radius, room, clear=terse):
                labels.append(Label(*place, bold, text, kind))
                break
    if itinerary.points is None and not crowded:
        for line, cost in zip(lines, map(cost_format(itinerary), itinerary.legs), strict=False):
            if place := space.beside((line[:2] + line[2:]) / 2, 6, _width(cost), inwards=True):
                labels.append(Label(*place, "", cost, "cost"))
    return labels


class _Space:
    """Which pixels are taken by a stop or a label, and which are crossed by a line."""

    def __init__(self, width: float, height: float, lines: Points) -> None:
        self._taken = np.zeros((math.ceil(width), math.ceil(height)), dtype=bool)
        self._crossed = np.zeros_like(self._taken)
        for line in lines:
            steps = 2 + int(min(math.dist(line[:2], line[2:]), 4 * (width + height)))
            pixels = np.linspace(line[:2], line[2:], steps).astype(int)
            inside = ((pixels >= 0) & (pixels < self._taken.shape)).all(axis=1)
            self._crossed[tuple(pixels[inside].T)] = True

    def take(self, left: float, top: float, width: float, height: float) -> None:
        self._taken[_box(left, top, width, height)] = True

    def beside(
        self,
        point: Points,
        radius: float,
        width: float,
        *,
        clear: bool = False,
        inwards: bool = False,
    ) -> tuple[float, float, int] | None:
        """Take the free place that covers the least of any line, or if `clear`, none of one."""
        free = []
        sides = np.where((2 * point >= self._taken.shape) != inwards, 1, -1)
        for across, down in (_DIRECTIONS * sides).tolist():
            gap = radius + (1 if across and down else 3)
            x, y = point[0] + across * gap, point[1] + down * (gap + _HEIGHT / 2)
            left, top = x + (across - 1) * width / 2, y - _HEIGHT / 2
            box = _box(left, top, width, _HEIGHT)
            inside = 0 <= left <= self._taken.shape[0] - width
            if inside and 0 <= top <= self._taken.shape[1] - _HEIGHT and not self._taken[box].any():
                free.append((self._crossed[box].sum(), (x, y, across), left, top))
        if not (free := [each for each in free if not (clear and each[0])]):
            return None
        _, place, left, top = min(free, key=lambda each: each[0])
        self.take(left - 3, top, width + 6, _HEIGHT)
        return place


def _box(left: float, top: float, width: float, height: float) -> tuple[slice, slice]:
    return np.s_[max(int(left), 0) : int(left + width), max(int(top), 0) : int(top + height)]


def _shortened(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"


def _width(text: str) -> float:
    """An estimate for a wide font, since the viewer chooses it."""
    return FONT_SIZE * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in "mwMW@…" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    if letter in " .,:;'()-fijlrtI":
        return 0.38
    return 0.72 if letter.isupper() or letter.isdigit() else 0.63

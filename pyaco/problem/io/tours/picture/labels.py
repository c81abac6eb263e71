"""Puts names beside their stops, and leaves out those that would cover something.

map.js does the same at each zoom, with the browser's own measure of the text.
"""

import math
import unicodedata
from typing import NamedTuple

import numpy as np

from pyaco.problem.io.tours.itinerary import Itinerary
from pyaco.problem.io.tours.markup import legible
from pyaco.problem.io.tours.picture.wording import cost_format, has_names
from pyaco.problem.io.tours.projection import Points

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
    """In pixels, with y downwards."""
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
        name, turn = _shortened(legible(itinerary.stops[stop])), str(stop + 1) * named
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

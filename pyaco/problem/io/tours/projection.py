"""Coordinates on a flat map, with x to the right and y upwards on one scale."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyaco.problem.metrics import GEOGRAPHIC

Points = NDArray[np.float64]

_KM_PER_DEGREE = 111.195
_POLAR_LATITUDE = 60
# The share by which the scale may vary across a map that claims to have one.
_SCALE_TOLERANCE = 0.1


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

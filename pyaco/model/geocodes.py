"""Finds the stops that a geocoder or a slip has put on the wrong side of the globe.

Being far away is not enough, since long trips are real. The stop must lie at 0, 0, or come to lie
among the others once the slip is undone.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pyaco.model.values import CityId, counted, named

Points = NDArray[np.float64]

_EARTH_KM = 6371.0088
_SAMPLED = 1_000
_MOST_EXAMINED = 200
_MOST_NAMED = 5
# Nothing but sea lies within this distance of 0, 0.
_SEA_KM = 300
# A stop stands apart at so many times the others' usual distance from their middle.
_APART = 5

# What is wrong, how to undo it, the least distance that is doubted, and how near it must come.
# A mirror image is more often a real place, so it has the stricter limits.
_SLIPS: list[tuple[str, Callable[[Points], Points], float, float]] = [
    ("its latitude and longitude may be swapped", lambda p: p[:, ::-1], 100, 100),
    ("its longitude may have the wrong sign", lambda p: p * (1, -1), 500, 30),
    ("its latitude may have the wrong sign", lambda p: p * (-1, 1), 500, 30),
]


def doubtful_geocodes(points: Points, label: Callable[[int], CityId], first: int = 0) -> list[str]:
    """A note for each kind of slip, among the latitudes and longitudes from row `first` on."""
    null = np.abs(points).max(axis=1) < 1e-3
    if not len(others := points[~null]):
        return []
    sample = directions(others[:: 1 + len(others) // _SAMPLED])
    notes = []
    at_null = np.flatnonzero(null[first:]) + first
    if at_null.size and (km := kilometres(sample, np.array([1.0, 0, 0])).min()) > _SEA_KM:
        cause = "a geocoder gives that for an address that it cannot find"
        notes.append(_note(points, at_null.tolist(), km, cause, label))
    if len(others) < 3:
        return notes
    middle = np.median(sample, axis=0)
    middle /= np.linalg.norm(middle) or 1
    usual = float(np.median(from_middle := kilometres(sample, middle)))
    far = kilometres(directions(points[first:]), middle)
    apart = np.flatnonzero((far > _APART * usual) & ~null[first:]) + first
    for cause, undo, least, near in _SLIPS:
        rows = apart[(far[apart - first] > least) & (np.abs(undo(points[apart])[:, 0]) <= 90)]
        undone = directions(undo(points[rows]))
        nearer = _APART * kilometres(undone, middle) < far[rows - first]
        among = sample[from_middle <= max(_APART * usual, least)]
        slipped = [
            int(row)
            for row, place in zip(rows[nearer][:_MOST_EXAMINED], undone[nearer], strict=False)
            if kilometres(among, place).min() <= max(near, usual)
        ]
        if slipped:
            notes.append(_note(points, slipped, far[slipped[0] - first], cause, label))
            apart = np.setdiff1d(apart, slipped)
    return notes


def directions(points: Points) -> Points:
    """From the middle of the globe, as rows of length 1."""
    latitudes, longitudes = np.radians(points).T
    across = np.cos(latitudes)
    return np.column_stack(
        [across * np.cos(longitudes), across * np.sin(longitudes), np.sin(latitudes)]
    )


def kilometres(origins: Points, destinations: Points) -> Points:
    """Between directions."""
    chords = np.linalg.norm(origins - destinations, axis=-1)
    arcs: Points = 2 * _EARTH_KM * np.arcsin(np.minimum(chords / 2, 1))
    return arcs


def _note(
    points: Points, rows: list[int], km: float, cause: str, label: Callable[[int], CityId]
) -> str:
    latitude, longitude = points[rows[0]]
    also = [named(label(row)) for row in rows[1:_MOST_NAMED]]
    also += [counted(len(rows) - _MOST_NAMED, "other")] * (len(rows) > _MOST_NAMED)
    return (
        f"{named(label(rows[0]))} lies at {latitude:g}, {longitude:g}, which is {km:,.0f} km from "
        f"the other stops; {cause}" + (f" (likewise {', '.join(also)})" if also else "")
    )

"""Where each city is drawn: one flat map for all the environments of a run."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyaco.problem.values import CityId
from pyaco.search.result import Result

Place = tuple[CityId, tuple[float, ...]]


class Scene(NamedTuple):
    """One environment, as indices of the atlas's places. A city that moved has two places."""

    tour: list[int]
    added: list[int]
    removed: list[int]


@dataclass(frozen=True, eq=False)
class Atlas:
    cities: list[CityId]
    points: NDArray[np.float64]
    """With x to the right and y upwards, on one scale."""
    scenes: list[Scene]
    note: str
    """How the map differs from the problem's own coordinates."""
    period: float = 0
    """On a globe, the width after which the map repeats."""

    def outline(self, tour: list[int]) -> NDArray[np.float64]:
        """The closed tour. An arc that leaves the map at one side comes back at the other."""
        points = self.points[[*tour, tour[0]]]
        steps = np.diff(points[:, 0])
        for arc in np.flatnonzero(np.abs(steps) > (self.period / 2 or math.inf))[::-1]:
            shift = np.array([math.copysign(self.period, steps[arc]), 0])
            detour = [points[arc + 1] - shift, [np.nan, np.nan], points[arc] + shift]
            points = np.insert(points, arc + 1, detour, axis=0)
        return points


def atlas_of(result: Result) -> Atlas:
    """`result` must have an environment."""
    located = all(each.coordinates is not None for each in result.environments)
    places: dict[Place, int] = {}
    scenes = []
    before: dict[CityId, int] = {}
    for each in result.environments:
        points = each.coordinates if located and each.coordinates else [()] * len(each.cities)
        now = {
            city: places.setdefault((city, point[:2]), len(places))
            for city, point in zip(each.cities, points, strict=True)
        }
        tour = _found(each.best_tour, now)
        scenes.append(Scene(tour, _found(each.added, now), _found(each.removed, before)))
        before = now
    cities = [city for city, _ in places]
    if not located:
        note = (
            "The run holds no coordinates. Cities stand on a circle in the order of the first "
            "best tour, so a chord shows where a later tour differs from it."
        )
        return Atlas(cities, _on_a_circle(scenes, len(places)), scenes, note)
    flat = np.array([point for _, point in places], dtype=np.float64)
    if result.metric in ("sphere", "GEO"):
        degrees = _from_degrees_and_minutes(flat) if result.metric == "GEO" else flat
        flat, period = _projected(degrees)
        return Atlas(cities, flat, scenes, "North is up. Arcs are drawn straight.", period)
    in_space = len((result.environments[0].coordinates or [()])[0]) == 3
    return Atlas(cities, flat, scenes, "Seen from above: z is left out." if in_space else "")


def _found(cities: Iterable[CityId], places: dict[CityId, int]) -> list[int]:
    # An environment that had no iteration is not saved, so a removed city may be unknown.
    return [places[city] for city in cities if city in places]


def _on_a_circle(scenes: list[Scene], size: int) -> NDArray[np.float64]:
    """A city that comes later stands after the one that precedes it in its first tour."""
    following = {0: 0}
    for scene in scenes:
        start = next((at for at, place in enumerate(scene.tour) if place in following), 0)
        previous = 0
        for place in scene.tour[start:] + scene.tour[:start]:
            if place not in following:
                following[place], following[previous] = following[previous], place
            previous = place
    points = np.zeros((size, 2))
    place = 0
    for step in range(len(following)):
        angle = math.tau * step / len(following)
        points[place] = math.sin(angle), math.cos(angle)
        place = following[place]
    return points


def _from_degrees_and_minutes(points: NDArray[np.float64]) -> NDArray[np.float64]:
    minutes, degrees = np.modf(points)
    return np.asarray(degrees + minutes * 100 / 60)


def _projected(degrees: NDArray[np.float64]) -> tuple[NDArray[np.float64], float]:
    """Equirectangular, true at the middle latitude, and cut where longitudes lie furthest apart."""
    latitudes, longitudes = degrees[:, 0], degrees[:, 1] % 360
    rising = np.sort(longitudes)
    west = rising[np.argmax(np.diff(rising, prepend=rising[-1] - 360))]
    squeeze = max(0.05, math.cos(math.radians((latitudes.min() + latitudes.max()) / 2)))
    return np.column_stack([(longitudes - west) % 360 * squeeze, latitudes]), 360 * squeeze

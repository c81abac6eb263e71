"""Where each city is drawn: one flat map for all the environments of a run."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyaco.colonies.result import Result
from pyaco.io.maps.picture import polyline, project, segments
from pyaco.model.values import CityId

Place = tuple[CityId, tuple[float, ...]]


class EnvironmentPlaces(NamedTuple):
    """One environment, as indices of the projection's places. A city that moved has two places."""

    tour: list[int]
    added: list[int]
    removed: list[int]


@dataclass(frozen=True, eq=False)
class RunProjection:
    cities: list[CityId]
    points: NDArray[np.float64]
    """With x to the right and y upwards, on one scale."""
    environments: list[EnvironmentPlaces]
    note: str
    """How the map differs from the problem's own coordinates."""
    period: float = 0
    """On a globe, the width after which the map repeats."""

    def outline(self, tour: list[int]) -> NDArray[np.float64]:
        """The closed tour. An arc that leaves the map at one side comes back at the other."""
        return polyline(segments(self.points[[*tour, tour[0]]], self.period)[0])


def project_run(result: Result) -> RunProjection:
    """`result` must have an environment."""
    has_coordinates = all(each.coordinates is not None for each in result.environments)
    places: dict[Place, int] = {}
    environments = []
    before: dict[CityId, int] = {}
    for each in result.environments:
        points = (has_coordinates and each.coordinates) or [()] * len(each.cities)
        now = {
            city: places.setdefault((city, tuple(point)), len(places))
            for city, point in zip(each.cities, points, strict=True)
        }
        tour, added = _found(each.best_tour, now), _found(each.added, now)
        environments.append(EnvironmentPlaces(tour, added, _found(each.removed, before)))
        before = now
    cities = [city for city, _ in places]
    if not has_coordinates:
        note = (
            "The run holds no coordinates. Cities stand on a circle in the order of the first "
            "best tour, so a chord shows where a later tour differs from it."
        )
        return RunProjection(cities, _on_a_circle(environments, len(places)), environments, note)
    flat = project(np.array([point for _, point in places], dtype=np.float64), result.metric)
    return RunProjection(cities, flat.points, environments, flat.note, flat.period)


def _found(cities: Iterable[CityId], places: dict[CityId, int]) -> list[int]:
    # An environment that had no iteration is not saved, so a removed city may be unknown.
    return [places[city] for city in cities if city in places]


def _on_a_circle(environments: list[EnvironmentPlaces], size: int) -> NDArray[np.float64]:
    """A city that comes later stands after the one that precedes it in its first tour."""
    following = {0: 0}
    for each in environments:
        start = next((at for at, place in enumerate(each.tour) if place in following), 0)
        previous = 0
        for place in each.tour[start:] + each.tour[:start]:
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

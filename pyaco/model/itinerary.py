"""A tour with all that a file or a picture says about it."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pyaco import _core
from pyaco.errors import InputError
from pyaco.model.places import Places
from pyaco.model.problem import Problem
from pyaco.model.values import CityId, plain

UNITS = {"sphere": "km", "GEO": "km", "GEOM": "m"}
"""Of the costs, under the metrics that have one."""

Via = Sequence[Sequence[CityId]]
"""For each leg, the stops that it passes through."""


@dataclass(frozen=True, eq=False)
class Itinerary:
    """Every sequence is in the order of the visits."""

    name: str
    metric: str | None
    """Of the points."""
    stops: Sequence[CityId]
    slots: Sequence[int]
    """Each stop's place in the problem."""
    points: NDArray[np.float64] | None
    legs: Sequence[float]
    """The cost from each stop to the next. An open path has none from its last."""
    length: float
    closed: bool
    places: Places = field(default_factory=Places)
    via: Via | None = None
    visited: int = 0
    """How many of the first stops are served."""

    @classmethod
    def of(
        cls,
        problem: Problem,
        tour: Sequence[CityId],
        length: float,
        closed: bool,
        via: Via | None = None,
    ) -> Self:
        """A tour that is not `closed` is an open path."""
        slots = problem.tour_slots(tour)
        stops = [problem.ids[slot] for slot in slots]
        return cls.along(
            problem.name, stops, slots, problem.costs, length, closed, problem.places, via
        )

    @classmethod
    def along(
        cls,
        name: str,
        stops: Sequence[CityId],
        slots: list[int],
        costs: _core.Costs | list[float],
        length: float,
        closed: bool,
        places: Places,
        via: Via | None,
    ) -> Self:
        """With the points and legs that `costs` has at these slots. A list is the legs."""
        metric, points, legs = places.metric, None, costs
        if not isinstance(legs, list):
            if (all_points := legs.coordinates()) is not None:
                metric, points = legs.metric, all_points[slots]
            legs = leg_costs(legs, stops, slots, closed, via)
        if places.metric:
            points = np.array([places.points[city] for city in stops])
        return cls(name, metric, stops, slots, points, legs, length, closed, places, via)

    @property
    def unit(self) -> str:
        """Of the costs. A matrix does not tell its own."""
        return "" if self.places.metric else UNITS.get(self.metric or "", "")

    @cached_property
    def labels(self) -> Sequence[CityId]:
        """The stops as a person knows them: with their names, where they have any."""
        return [*map(self.places.label, self.stops)] if self.places.names else self.stops

    def passed(self, leg: int) -> Sequence[CityId]:
        return self.via[leg] if self.via and leg < len(self.via) else ()

    def walk(self) -> list[tuple[int, bool]]:
        """The turn of each stop that is driven through, and whether the tour stops there."""
        turns = {city: turn for turn, city in enumerate(self.stops)} if self.via else {}
        walk = []
        for turn in range(len(self.stops)):
            walk += [(turn, True), *((turns[city], False) for city in self.passed(turn))]
        return walk + walk[:1] if self.closed and len(walk) > 1 else walk

    def facts(self) -> dict[str, object]:
        """What a file says of the whole tour, as JSON values."""
        # JSON has no infinity.
        length = plain(float(self.length)) if math.isfinite(self.length) else None
        return {"instance": self.name, "length": length, "closed": self.closed}


def leg_costs(
    costs: _core.Costs, stops: Sequence[CityId], slots: Sequence[int], closed: bool, via: Via | None
) -> list[float]:
    """The cost from each stop to the next, and of the way back if the tour is `closed`."""
    arcs = list(itertools.pairwise([*slots, *slots[: int(closed)]]))
    if not via:
        return list(itertools.starmap(costs.cost, arcs))
    slot_of = dict(zip(stops, slots, strict=True))
    if len(via) != len(arcs) or not slot_of.keys() >= {*itertools.chain(*via)}:
        raise InputError("the solution's `via` does not fit its tour")
    walks = (
        [a, *map(slot_of.__getitem__, passed), b] for (a, b), passed in zip(arcs, via, strict=True)
    )
    return [math.fsum(itertools.starmap(costs.cost, itertools.pairwise(each))) for each in walks]


def without_return(tour: list[CityId]) -> list[CityId]:
    """A tour may name its first city again at the end."""
    return tour[:-1] if len(tour) > 1 and tour[0] == tour[-1] else tour

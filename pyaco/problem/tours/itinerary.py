"""A tour with all that a file or a picture says about it."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pyaco import _core
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, plain

UNITS = {"sphere": "km", "GEO": "km", "GEOM": "m"}
"""Of the costs, under the metrics that have one."""


@dataclass(frozen=True, eq=False)
class Itinerary:
    """Every sequence is in the order of the visits."""

    name: str
    metric: str | None
    stops: Sequence[CityId]
    slots: Sequence[int]
    """Each stop's place in the problem."""
    points: NDArray[np.float64] | None
    legs: Sequence[float]
    """The cost from each stop to the next. An open path has none from its last."""
    length: float
    closed: bool

    @classmethod
    def of(cls, problem: Problem, tour: Sequence[CityId], length: float, closed: bool) -> Self:
        """A tour that is not `closed` is an open path."""
        slots = problem.tour_slots(tour)
        stops = [problem.ids[slot] for slot in slots]
        return cls.along(problem.name, stops, slots, problem.costs, length, closed)

    @classmethod
    def along(
        cls,
        name: str,
        stops: Sequence[CityId],
        slots: list[int],
        costs: _core.Costs,
        length: float,
        closed: bool,
    ) -> Self:
        """With the points and legs that `costs` has at these slots."""
        points = None if (all_points := costs.coordinates()) is None else all_points[slots]
        legs = leg_costs(costs, slots, closed)
        return cls(name, costs.metric, stops, slots, points, legs, length, closed)

    def facts(self) -> dict[str, object]:
        """What a file says of the whole tour, as JSON values."""
        # JSON has no infinity.
        length = plain(float(self.length)) if math.isfinite(self.length) else None
        return {"instance": self.name, "length": length, "closed": self.closed}


def leg_costs(costs: _core.Costs, slots: Sequence[int], closed: bool) -> list[float]:
    """The cost of each arc along `slots`, and of the way back if the tour is `closed`."""
    legs = list(itertools.starmap(costs.cost, itertools.pairwise(slots)))
    if closed:
        legs.append(costs.cost(slots[-1], slots[0]) if legs else 0.0)
    return legs


def without_return(tour: list[CityId]) -> list[CityId]:
    """A tour may name its first city again at the end."""
    return tour[:-1] if len(tour) > 1 and tour[0] == tour[-1] else tour

"""Reads a solver's best tour as a Solution, in the user's ids."""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pyaco import _core
from pyaco.problem.feasibility import closed_arcs
from pyaco.problem.places import Places
from pyaco.problem.problem import CityId
from pyaco.problem.values import plain, unpack_tour
from pyaco.search.solution import Solution, TourData
from pyaco.solver.revisits import Revisits
from pyaco.solver.route import Route
from pyaco.solver.start import Solver

_READING_MARGIN = 1.2


class SlotTour(NamedTuple):
    """A whole tour, with the problem that it is of."""

    length: float
    slots: bytes
    ids: Sequence[CityId]
    costs: _core.Costs
    route: Route
    remaining_length: float | None = None
    changed_legs: int | None = None
    visited: int = 0
    """How many of its first stops are behind the vehicle, or where it stands."""
    places: Places = Places()
    revisits: Revisits | None = None
    """If `costs` are those of its shortest paths."""

    @classmethod
    def of(cls, solver: Solver, ids: Sequence[CityId], route: Route, places: Places) -> "SlotTour":
        length, slots = solver.best()
        return cls(length, route.oriented(slots, ids), ids, solver.costs, route, places=places)


class TourReader:
    """On a huge problem, reading the tour is slow enough to spoil a time limit."""

    def __init__(
        self, find_tour: Callable[[Solver], SlotTour], began: float, revisit: bool
    ) -> None:
        self._find_tour, self._began, self._revisit = find_tour, began, revisit
        self.seconds_needed = 0.0
        """What to leave for the next reading, going by the last."""

    def read(self, solver: Solver) -> Solution:
        before = time.perf_counter()
        found = self._find_tour(solver)
        length, slots, ids, costs, route, remaining, changed, visited, places, revisits = found
        tour = unpack_tour(slots, ids)
        closed = []
        if math.isinf(length):
            closed = closed_arcs(costs, ids, slots, open_path=route.open_path)
        via: list[list[CityId]] | None = None
        if revisits:
            via, own = revisits.via(tour, not route.open_path), revisits.problem
            slots, costs, places = own.tour_bytes(tour), own.costs, own.places
        elif self._revisit:
            via = [[] for _ in range(len(tour) - route.open_path)]
        snapshot = TourData.of(route.name, tour, slots, costs, not route.open_path, places, via)
        after = time.perf_counter()
        self.seconds_needed = _READING_MARGIN * (after - before)
        return Solution(
            length=plain(length),
            tour=tour,
            open_path=route.open_path,
            closed_arcs=closed,
            optimal=solver.optimal,
            iterations=solver.iteration,
            search_seconds=after - self._began,
            snapshot=snapshot,
            remaining_length=None if remaining is None else plain(remaining),
            changed_legs=changed,
            visited=tour[:visited],
            via=via,
        )

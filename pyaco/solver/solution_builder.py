"""Makes a Solution of a solver's best tour, in the user's ids."""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pyaco import _core
from pyaco.model.feasibility import closed_arcs
from pyaco.model.places import Places
from pyaco.model.problem import CityId
from pyaco.model.solution import Solution, TourData
from pyaco.model.values import plain, unpack_tour
from pyaco.solver.revisits import Revisits
from pyaco.solver.shape import TourShape
from pyaco.solver.start import Solver

_READING_MARGIN = 1.2


class SlotTour(NamedTuple):
    """A whole tour, with the problem that it is of."""

    length: float
    slots: bytes
    ids: Sequence[CityId]
    costs: _core.Costs
    shape: TourShape
    remaining_length: float | None = None
    changed_legs: int | None = None
    visited: int = 0
    """How many of its first stops are behind the vehicle, or where it stands."""
    places: Places = Places()
    revisits: Revisits | None = None
    """If `costs` are those of its shortest paths."""

    @classmethod
    def of(
        cls, solver: Solver, ids: Sequence[CityId], shape: TourShape, places: Places
    ) -> "SlotTour":
        length, slots = solver.best()
        return cls(length, shape.oriented(slots, ids), ids, solver.costs, shape, places=places)


class SolutionBuilder:
    """On a huge problem, reading the tour is slow enough to spoil a time limit."""

    def __init__(
        self, find_tour: Callable[[Solver], SlotTour], began: float, revisit: bool
    ) -> None:
        self._find_tour, self._began, self._revisit = find_tour, began, revisit
        self.seconds_needed = 0.0
        """What to leave for the next reading, going by the last."""

    def build(self, solver: Solver) -> Solution:
        before = time.perf_counter()
        found = self._find_tour(solver)
        length, slots, ids, costs, shape, remaining, changed, visited, places, revisits = found
        tour = unpack_tour(slots, ids)
        closed = []
        if math.isinf(length):
            closed = closed_arcs(costs, ids, slots, open_path=shape.open_path)
        via: list[list[CityId]] | None = None
        if revisits:
            via, own = revisits.via(tour, not shape.open_path), revisits.problem
            slots, costs, places = own.tour_bytes(tour), own.costs, own.places
        elif self._revisit:
            via = [[] for _ in range(len(tour) - shape.open_path)]
        snapshot = TourData.of(shape.name, tour, slots, costs, not shape.open_path, places, via)
        after = time.perf_counter()
        self.seconds_needed = _READING_MARGIN * (after - before)
        return Solution(
            length=plain(length),
            tour=tour,
            open_path=shape.open_path,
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

"""Legs that may pass through other stops: the solver searches the costs of the shortest paths."""

import itertools
import math
from collections.abc import Sequence
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.changes import Change, without_visits
from pyaco.problem.places import Places
from pyaco.problem.problem import CityId, Problem, with_places
from pyaco.problem.slots import SlotMap
from pyaco.search.resources import resolve_threads

_SHORTEST_PATHS: WeakKeyDictionary[Problem, _core.Costs] = WeakKeyDictionary()


class Revisits:
    """Immutable, so that a change which the solver refuses leaves it as it was."""

    def __init__(self, problem: Problem, threads: int | None) -> None:
        """It can take long, and signals break in. A second one for the same problem is quick."""
        self.problem, self._threads = problem, resolve_threads(threads)
        """The user's own, with its direct arcs."""
        if problem.size > _core.MAX_MATRIX_CITIES:
            raise InputError(
                f"legs can pass through other stops among at most {_core.MAX_MATRIX_CITIES:,}, and "
                f"{problem.name} has {problem.size:,}"
            )
        if problem not in _SHORTEST_PATHS:
            try:
                _SHORTEST_PATHS[problem] = problem.costs.shortest_paths(self._threads)
            except ValueError as error:
                raise InputError(str(error)) from None
        searched = Problem(problem.name, problem.ids, _SHORTEST_PATHS[problem])
        self.searched = with_places(searched, Places(problem.places.names))
        self._slots = {city: slot for slot, city in enumerate(problem.ids)}
        self._passed: dict[tuple[CityId, CityId], list[CityId]] = {}

    @classmethod
    def of_fixed(cls, problem: Problem, threads: int | None) -> Self | None:
        """For a problem that will not change. None if straight lines are its shortest paths."""
        costs = problem.costs
        straight = costs.metric in ("plane", "space", "sphere") and not costs.overrides()
        return None if straight else cls(problem, threads)

    def changed(self, given: Change) -> tuple["Revisits", Change]:
        """After a change, with what that does to the problem that is searched."""
        change = SlotMap(self.problem, self.problem.places).respelt(given)
        if not (change.remove or change.add or change.costs):
            return self, change
        after = Revisits(self.problem.changed(without_visits(change))[0], self._threads)
        ids, added = after.problem.ids, {city.id for city in change.add}
        old_slots = np.array([-1 if city in added else self._slots[city] for city in ids])
        old = self.searched.costs.matrix()[np.ix_(old_slots, old_slots)]
        old[old_slots < 0] = old[:, old_slots < 0] = math.inf
        new = after.searched.costs.matrix()
        np.fill_diagonal(old, 0)
        differs = np.triu(new != old) if after.problem.symmetric else new != old
        arcs = zip(np.argwhere(differs).tolist(), new[differs].tolist(), strict=True)
        costs = [[ids[a], ids[b], None if cost == math.inf else cost] for (a, b), cost in arcs]
        add = [{"id": city.id, "name": change.names.get(city.id)} for city in change.add]
        return after, Change(change.remove, add, costs, change.visited)

    def via(self, tour: Sequence[CityId], closed: bool) -> list[list[CityId]]:
        """The stops that each leg passes."""
        legs = itertools.pairwise([*tour, *tour[: int(closed)]])
        return [self._passed_between(*leg).copy() for leg in legs]

    def _passed_between(self, origin: CityId, destination: CityId) -> list[CityId]:
        if (passed := self._passed.get((origin, destination))) is None:
            arc, direct = (self._slots[origin], self._slots[destination]), self.problem.costs
            shorter = self.searched.costs.cost(*arc) < direct.cost(*arc)
            slots = direct.passed_cities(*arc) if shorter else None
            passed = self._passed[origin, destination] = [self.problem.ids[k] for k in slots or ()]
        return passed

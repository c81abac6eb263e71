"""Legs that may pass through other stops: the solver searches the costs of the shortest paths."""

import itertools
import math
from collections.abc import Sequence
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from pyaco import _core
from pyaco.errors import InputError
from pyaco.model.changes import Change, without_visits
from pyaco.model.places import Places
from pyaco.model.problem import CityId, Problem, with_places
from pyaco.model.slots import SlotMap
from pyaco.system.cores import resolve_threads

_SHORTEST_PATHS: WeakKeyDictionary[Problem, tuple[_core.Costs, _core.Paths]] = WeakKeyDictionary()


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
        costs, self._paths = _SHORTEST_PATHS[problem]
        searched = Problem(problem.name, problem.ids, costs)
        self.searched = with_places(searched, Places(problem.places.names))
        self._slots = {city: slot for slot, city in enumerate(problem.ids)}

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
        slots, ids = [self._slots[city] for city in tour], self.problem.ids
        legs = itertools.pairwise(slots + slots[: int(closed)])
        return [[ids[slot] for slot in self._paths.passed(*leg)] for leg in legs]

"""Which city is in which of the core's slots, kept up to date through changes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pyaco import _core
from pyaco.problem.changes import Change
from pyaco.problem.editing import Plan, respelt, slot_of, translate
from pyaco.problem.values import CityId, unpack_tour

if TYPE_CHECKING:
    from pyaco.problem.problem import Problem


class Roster:
    """The work of a change grows with its size alone. `ids` lists the cities by slot."""

    def __init__(self, problem: Problem) -> None:
        costs = problem.costs
        self.ids = list(problem.ids)
        self._slots = {city: slot for slot, city in enumerate(self.ids)}
        self._metric = costs.metric
        self._symmetric = costs.symmetric
        self._plan: Plan | None = None

    def plan(self, change: Change) -> _core.Edit:
        """Check a change and give its edit. Nothing is altered until `commit`."""
        self._plan = None
        self._plan = translate(change, self._slots, self.ids, self._metric, self._symmetric)
        return self._plan.edit

    def respelt(self, change: Change) -> Change:
        return respelt(change, self._slots.get)

    def commit(self) -> None:
        """Adopt the last plan, once the core has taken its edit."""
        plan, self._plan = self._plan, None
        assert plan is not None, "there is no plan to commit"
        del self.ids[plan.size :]
        self.ids.extend([0] * (plan.size - len(self.ids)))
        for city, slot in plan.slots.items():
            if slot is None:
                del self._slots[city]
            else:
                self._slots[city] = slot
                self.ids[slot] = city

    def slot(self, city: CityId) -> int:
        return slot_of(self._slots.get, city, "find")

    def tour_ids(self, tour: bytes) -> list[CityId]:
        return unpack_tour(tour, self.ids)

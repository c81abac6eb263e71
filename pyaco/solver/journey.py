"""A changing problem with a vehicle on it.

Once the vehicle has left the start, the solver holds only what lies ahead: a path from where the
vehicle stands through the other stops, to the start again or to the path's end.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from pyaco import _core
from pyaco.errors import InputError
from pyaco.model.changes import Change, without_visits
from pyaco.model.places import Places
from pyaco.model.problem import CityId, Problem
from pyaco.model.slots import SlotMap
from pyaco.model.values import shown
from pyaco.solver.revisits import Revisits
from pyaco.solver.shape import TourShape
from pyaco.solver.solution_builder import SlotTour
from pyaco.solver.start import Solver


class Journey:
    def __init__(self, problem: Problem, shape: TourShape, revisits: Revisits | None) -> None:
        """With `revisits`, the problem is the one that they search."""
        self.shape, self.revisits = shape, revisits
        self.whole = SlotMap(problem, problem.places)
        self.ahead = self.whole
        """The cities that the solver holds."""
        self._served: dict[CityId, None] = {}
        """The start and the visited stops, in order. Empty until the first visit."""
        self._whole_costs: _core.Costs | None = None
        """None while the solver holds them all."""

    @property
    def reversible(self) -> bool:
        """Whether the tour may be listed either way round, where its costs are symmetric."""
        fixed = (self.shape.start, self.shape.end) if self.shape.open_path else (None, None)
        return self._whole_costs is None and fixed == (None, None)

    def costs(self, solver: Solver) -> _core.Costs:
        return solver.costs if self._whole_costs is None else self._whole_costs.copy()

    def own_costs_and_places(self, solver: Solver) -> tuple[_core.Costs, Places]:
        """As the user gave them."""
        if self.revisits:
            return self.revisits.problem.costs, self.revisits.problem.places
        return self.costs(solver), self.whole.places

    def apply(self, solver: Solver, given: Change) -> None:
        """A bad change alters nothing."""
        shape = self._shape_for(given)
        revisits, given = self.revisits.changed(given) if self.revisits else (None, given)
        given = self.whole.respelt(given)
        change = without_visits(given)
        for city in change.remove:
            if city in self._served:
                raise InputError(f"cannot remove city {shown(city)}: it has been visited")
        if change.add and self.shape.end in self._served:
            raise InputError(f"cannot add cities: the path has ended at {shown(self.shape.end)}")
        change = shape.keeping_ends(change)
        edit = self.whole.edit_for(change)
        size = len(self.whole.ids) - len(change.remove) + len(change.add)
        visits = self._checked_visits(given.visited, shape, size)
        try:
            if self._whole_costs is None and len(self._served) + len(visits) <= _unmoved(shape):
                solver.apply(edit)
                self.whole.commit()
            else:
                self._apply_to_both(solver, shape, change, edit, visits)
        except ValueError as error:
            raise InputError(str(error)) from None
        self.shape, self.revisits = shape, revisits
        self._served.update(dict.fromkeys(visits))

    def tour(self, solver: Solver) -> SlotTour:
        if self._whole_costs is None:
            tour = SlotTour.of(solver, self.whole.ids, self.shape, self.whole.places)
            return tour._replace(remaining_length=tour.length, visited=len(self._served))
        remaining, path = solver.best()
        closed = not self.shape.open_path
        onward = np.frombuffer(path, "<u4")[1 : -1 if closed else None]
        parts = self.whole.slots_of(self._served), self.whole.slots_of(self.ahead.ids)
        slots = np.concatenate([parts[0], np.take(parts[1], onward)]).astype("<u4").tobytes()
        costs = self.costs(solver)
        tour = SlotTour(
            costs.length(slots, closed), slots, self.whole.ids, costs, self.shape, remaining
        )
        return tour._replace(visited=len(self._served), places=self.whole.places)

    def _shape_for(self, change: Change) -> TourShape:
        """The first visit fixes the start, where none was given."""
        if change.visited and self.shape.start is None and not self.shape.open_path:
            return self.shape._replace(start=self.whole.ids[0])
        return self.shape

    def _checked_visits(
        self, visited: Sequence[CityId], shape: TourShape, size: int
    ) -> list[CityId]:
        """The stops to add to those served, in a problem that will have `size` cities."""
        visits = [self.whole.planned(city, "visit") for city in visited]
        if visits and not self._served and shape.start is not None and shape.start != visits[0]:
            visits.insert(0, shape.start)
        seen: set[CityId] = set()
        for city in visits:
            if city in seen or city in self._served:
                why = ": the tour began there" if city == shape.start else ""
                raise InputError(f"cannot visit city {shown(city)} twice{why}")
            seen.add(city)
            if city == shape.end and len(self._served) + len(seen) < size:
                raise InputError(f"cannot visit the fixed end {shown(city)} before all other stops")
        return visits

    def _apply_to_both(
        self,
        solver: Solver,
        shape: TourShape,
        change: Change,
        edit: _core.Edit,
        visits: list[CityId],
    ) -> None:
        if self._whole_costs is None:
            self._whole_costs, self.ahead = solver.costs, self.whole.copy()
            self.ahead.places = replace(self.ahead.places, names={})
        self._whole_costs.apply(edit)
        self.whole.commit()
        way = list(self._served)[-1:] + visits
        passed, here = way[:-1], way[-1]
        end = shape.end if shape.open_path else shape.start
        behind = {*self._served, *passed} - {here, end}
        edit = self.ahead.edit_for(self._ahead_of(change, passed, behind), connected=False)
        self.ahead.commit()
        last = None if end is None else self.ahead.slot(end)
        solver.apply(edit, (True, self.ahead.slot(here), last))

    def _ahead_of(
        self, change: Change, passed: Sequence[CityId], behind: Collection[CityId]
    ) -> Change:
        """The change as the solver sees it, which takes away the stops just `passed` too."""
        added = {city.id for city in change.add}
        left = [city for city in passed if city in behind and city not in added]
        ids, slot = self.whole.ids, self.whole.slot
        return Change(
            [*change.remove, *left],
            [city for city in change.add if city.id not in behind],
            [arc for arc in change.costs if all(ids[slot(end)] not in behind for end in arc[:2])],
        )


def _unmoved(shape: TourShape) -> int:
    """How many stops can be served with the solver's problem as it was: a round trip's start."""
    return 0 if shape.open_path else 1

"""The shape of the tour that is wanted: a round trip or an open path, and its fixed ends."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from pyaco.errors import InputError
from pyaco.model.changes import Change, rewritten
from pyaco.model.problem import CityId, Problem
from pyaco.model.values import city_id, located, shown, truth


class TourShape(NamedTuple):
    start: CityId | None
    end: CityId | None
    open_path: bool
    name: str
    """What files and pictures call it, which is the problem's name."""

    @classmethod
    def of(
        cls, problem: Problem, start: CityId | None, end: CityId | None, open_path: bool
    ) -> Self:
        """An end makes an open path, unless it is the start."""
        open_path = truth(open_path, "open_path")
        start, end = _find(problem, "start", start), _find(problem, "end", end)
        if end is None or end != start:
            return cls(start, end, open_path or end is not None, problem.name)
        if open_path and problem.size > 1:
            raise InputError(f"an open path cannot both start and end at city {shown(end)}")
        return cls(start, None, open_path, problem.name)

    def oriented(self, tour: bytes, ids: Sequence[CityId]) -> bytes:
        """The core holds a round trip from anywhere, and a path from its start."""
        if self.open_path:
            return tour
        first = 0 if self.start is None else ids.index(self.start)
        at = 4 * int(np.argmax(np.frombuffer(tour, "<u4") == first))
        return tour[at:] + tour[:at]

    def keeping_ends(self, change: Change) -> Change:
        """The same change, ordered so that a fixed end that moves keeps its slot."""
        moved = [end for end in (self.start, self.end) if end in change.remove]
        if not moved:
            return change
        rank = {city: position - len(moved) for position, city in enumerate(moved)}
        for city in moved:
            if all(added.id != city for added in change.add):
                raise InputError(
                    f"cannot remove city {shown(city)}: it is the fixed "
                    f"{'start' if city == self.start else 'end'} "
                    "(to move it, remove and add it in one change)"
                )
        return rewritten(
            change,
            remove=sorted(change.remove, key=lambda city: rank.get(city, 0)),
            add=sorted(change.add, key=lambda added: rank.get(added.id, 0)),
        )


def _find(problem: Problem, role: str, city: CityId | None) -> CityId | None:
    with located(role):
        return None if city is None else problem.find_city(city_id(city))

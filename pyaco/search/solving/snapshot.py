"""What a Solution keeps of its problem, in order to be saved and drawn without it."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.io.tours.itinerary import Itinerary, leg_costs
from pyaco.problem.problem import CityId


class Snapshot(NamedTuple):
    """It shares nothing with the solver's costs, since a change would then have to copy them."""

    name: str
    tour: tuple[CityId, ...]
    slots: bytes
    costs: bytes | list[float]
    """Packed, where coordinates give them. Of a matrix, only the tour's own legs."""

    @classmethod
    def of(
        cls, name: str, tour: Sequence[CityId], slots: bytes, costs: _core.Costs, closed: bool
    ) -> Self:
        """`slots` is the core's form of `tour`."""
        if costs.metric is not None:
            return cls(name, tuple(tour), slots, costs.to_bytes())
        return cls(name, tuple(tour), slots, leg_costs(costs, _unpacked(slots), closed))

    def itinerary(self, tour: Sequence[CityId], length: float, closed: bool) -> Itinerary:
        """`tour` must still be the one that was found."""
        if tuple(tour) != self.tour:
            raise InputError("the solution's tour was altered, so its problem must be given")
        slots = _unpacked(self.slots)
        if isinstance(self.costs, bytes):
            costs = _core.Costs.from_bytes(self.costs)
            return Itinerary.along(self.name, self.tour, slots, costs, length, closed)
        return Itinerary(self.name, None, self.tour, slots, None, self.costs, length, closed)


def _unpacked(slots: bytes) -> list[int]:
    return list(np.frombuffer(slots, "<u4").tolist())

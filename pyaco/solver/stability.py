"""The legs of a tracker's last answer: what the next one changes, and what that costs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pyaco.problem.problem import CityId
from pyaco.problem.slots import SlotMap
from pyaco.solver.reader import SlotTour

Slots = NDArray[np.int64]


class LastAnswer:
    """Legs are known by the ids of their ends, so a stop that moves keeps its own."""

    def __init__(self, closed: bool) -> None:
        self.tour: Sequence[CityId] | None = None
        self._closed = closed

    def following(self, cities: SlotMap) -> Slots:
        """For each slot, that of the city which came next, or -1."""
        following = np.full(len(cities.ids), -1)
        origins, destinations = self._legs(np.array(cities.slots_of(self.tour or ()), np.int64))
        kept = (origins >= 0) & (origins != destinations)
        following[origins[kept]] = destinations[kept]
        return following

    def compared(self, tour: SlotTour, cities: SlotMap, reversible: bool) -> SlotTour:
        """With its changed legs counted. A `reversible` one is listed the way the last one went."""
        if self.tour is None or len(cities.ids) < 2:
            return tour._replace(changed_legs=0)
        slots, following = np.frombuffer(tour.slots, "<u4").astype(np.int64), self.following(cities)
        origins, destinations = self._legs(slots)
        kept = following[origins] == destinations
        if tour.costs.symmetric:
            turned = following[destinations] == origins
            if reversible and turned.sum() > kept.sum():
                slots = np.roll(slots[::-1], int(self._closed))
                tour = tour._replace(slots=slots.astype("<u4").tobytes())
            kept |= turned
        return tour._replace(changed_legs=int((~kept).sum()))

    def _legs(self, slots: Slots) -> tuple[Slots, Slots]:
        return (slots, np.roll(slots, -1)) if self._closed else (slots[:-1], slots[1:])

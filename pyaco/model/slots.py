"""Which city is in which of the core's slots, and the edit that a change makes there."""

import copy
import itertools
import math
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Self

from pyaco import _core
from pyaco.errors import InputError
from pyaco.model.changes import Change, City, rewritten
from pyaco.model.metrics import AXES, GEOGRAPHIC, GLOBE, check_on_globe
from pyaco.model.places import Places
from pyaco.model.values import (
    CityId,
    ProblemLike,
    check_size,
    located,
    other_spelling,
    shown,
)

_Lookup = Callable[[CityId], int | None]


class SlotMap:
    """The work of a change grows with its size alone. `ids` lists the cities by slot."""

    def __init__(self, problem: ProblemLike, places: Places | None = None) -> None:
        costs = problem.costs
        self.ids = list(problem.ids)
        self.places = places or Places()
        self._slots = {city: slot for slot, city in enumerate(self.ids)}
        self._metric = costs.metric
        self._symmetric = costs.symmetric
        # The new size, and the slot of each city that comes or moves, or None if it goes.
        self._pending: tuple[int, dict[CityId, int | None], Change] | None = None

    def edit_for(self, change: Change, *, connected: bool = True) -> _core.Edit:
        """Check a change and give its edit. Nothing is altered until `commit`.

        `connected` asks that a city added to a matrix has arcs.
        """
        self._pending = None
        if change.visited:
            raise InputError('only `track` and a Tracker follow a vehicle, and take "visited"')
        change = self.respelt(change)
        altered: dict[CityId, int | None] = {}
        after = self._lookup_after(altered)
        removed = []
        for city in change.remove:
            if city in altered:
                raise InputError(f"city {shown(city)} is removed twice")
            removed.append(_slot_of(after, city, "remove"))
            altered[city] = None

        size = len(self.ids) - len(removed) + len(change.add)
        check_size(size, matrix=self._metric is None)
        added_slots, moves = _core.reslot(len(self.ids), removed, len(change.add))
        altered.update((self.ids[old], new) for old, new in moves)
        for added, slot in zip(change.add, added_slots, strict=True):
            if after(added.id) is not None:
                raise InputError(
                    f"cannot add city {shown(added.id)}: it is there already "
                    "(to move a city, remove and add it in one change)"
                )
            _check_position(added, self._metric or self.places.metric)
            altered[added.id] = slot

        arcs = _arcs(change, after if altered else self._slots.get, self._symmetric)
        if connected and self._metric is None and size > 1 and change.add:
            _check_connected(change.add, added_slots, arcs, self._symmetric)
        edit = _core.Edit(
            removed, [city.point if self._metric else () for city in change.add], arcs
        )
        self._pending = size, altered, change
        return edit

    def commit(self) -> None:
        """Adopt the change last planned, once the core has taken its edit."""
        assert self._pending is not None, "there is no change to commit"
        (size, altered, change), self._pending = self._pending, None
        self.places = self.places.after(change)
        del self.ids[size:]
        self.ids.extend([0] * (size - len(self.ids)))
        for city, slot in altered.items():
            if slot is None:
                del self._slots[city]
            else:
                self._slots[city] = slot
                self.ids[slot] = city

    def respelt(self, change: Change) -> Change:
        """With its cities spelt as the problem spells them, and ids in place of other names."""
        remove = tuple(map(self._own_id, change.remove))
        names = [_own_spelling(self._slots.get, city.id) for city in change.add]
        costs, visited = change.costs, change.visited
        if self.places.names:
            added = {*names}

            def own(city: CityId) -> CityId:
                return city if city in added else self._own_id(city)

            costs = tuple((own(origin), own(to), cost) for origin, to, cost in costs)
            visited = tuple(map(own, visited))
        given = (change.remove, [city.id for city in change.add], change.costs, change.visited)
        if (remove, names, costs, visited) == given:
            return change
        add = [city._replace(id=name) for city, name in zip(change.add, names, strict=True)]
        return rewritten(change, remove=remove, add=add, costs=costs, visited=visited)

    def _own_id(self, city: CityId) -> CityId:
        city = _own_spelling(self._slots.get, city)
        if city in self._slots or not isinstance(city, str):
            return city
        return city if (called := self.places.called(city)) is None else called

    def slot(self, city: CityId) -> int:
        return _slot_of(self._slots.get, city, "find")

    def slots_of(self, cities: Iterable[CityId]) -> list[int]:
        """-1 for a city that is not there."""
        return list(map(self._slots.get, cities, itertools.repeat(-1)))

    def planned(self, city: CityId, action: str) -> CityId:
        """The problem's id for a city that must be there after the change last planned."""
        assert self._pending is not None, "no change is planned"
        after = self._lookup_after(self._pending[1])
        _slot_of(after, city, action)
        return _own_spelling(after, city)

    def copy(self) -> Self:
        """Without any change that is planned."""
        twin = copy.copy(self)
        twin.ids, twin._slots, twin._pending = self.ids.copy(), self._slots.copy(), None
        return twin

    def _lookup_after(self, altered: dict[CityId, int | None]) -> _Lookup:
        return lambda city: altered[city] if city in altered else self._slots.get(city)


def with_ids(change: Change, problem: ProblemLike, places: Places) -> Change:
    """With ids in place of other names, which a saved run or scenario does not know."""
    return SlotMap(problem, places).respelt(change) if places.names else change


def _own_spelling(lookup: _Lookup, city: CityId) -> CityId:
    """The problem's id for a name whose accents are coded the other way, as on macOS."""
    if isinstance(city, str) and not city.isascii() and lookup(city) is None:
        for name in (unicodedata.normalize("NFC", city), unicodedata.normalize("NFD", city)):
            if lookup(name) is not None:
                return name
    return city


def _slot_of(lookup: _Lookup, city: CityId, action: str) -> int:
    if (slot := lookup(city)) is not None or (
        slot := lookup(_own_spelling(lookup, city))
    ) is not None:
        return slot
    alike = other_spelling(city)
    hint = ""
    if lookup(alike) is not None:
        hint = f" ({shown(alike)} is; a number and a name are different ids)"
    raise InputError(f"cannot {action} unknown city {shown(city)}: it is not in the problem{hint}")


def _check_position(city: City, metric: str | None) -> None:
    axes = () if metric is None else AXES[metric]
    if city.axes != axes and not (metric in GEOGRAPHIC and city.axes == GLOBE):
        needs = " and ".join(axes) or 'no coordinates, but its arcs in "costs",'
        raise InputError(f"city {shown(city.id)} needs {needs} in this problem")
    if city.axes == GLOBE:
        with located(f"city {shown(city.id)}"):
            check_on_globe(city.point)


def _arcs(change: Change, lookup: _Lookup, symmetric: bool) -> list[tuple[int, int, float]]:
    arcs: dict[tuple[int, int], float] = {}
    for origin, destination, given in change.costs:
        start = _slot_of(lookup, origin, "set a cost of")
        end = _slot_of(lookup, destination, "set a cost of")
        if symmetric and start > end:
            start, end = end, start
        cost = math.inf if given is None else given
        if arcs.setdefault((start, end), cost) != cost:
            why = "; in a symmetric problem both ways cost the same" if symmetric else ""
            raise InputError(
                f"the arc from {shown(origin)} to {shown(destination)} is given two costs{why}"
            )
    return [(start, end, cost) for (start, end), cost in arcs.items()]


def _check_connected(
    cities: Sequence[City],
    slots: Sequence[int],
    arcs: Sequence[tuple[int, int, float]],
    symmetric: bool,
) -> None:
    origins = {origin for origin, _, cost in arcs if cost < math.inf}
    destinations = {destination for _, destination, cost in arcs if cost < math.inf}
    connected = origins | destinations if symmetric else origins & destinations
    for city, slot in zip(cities, slots, strict=True):
        if slot not in connected:
            raise InputError(
                f'city {shown(city.id)} needs arcs in "costs" that lead to and from it'
            )

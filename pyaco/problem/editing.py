"""Check a change against a problem, and put it in terms of the core's slots."""

import math
from collections.abc import Mapping, Sequence

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.changes import Change, City
from pyaco.problem.metrics import AXES, GLOBE, check_on_globe
from pyaco.problem.values import CityId, check_size, located, shown


def translate(
    change: Change, slots: Mapping[CityId, int], ids: Sequence[CityId], costs: _core.Costs
) -> tuple[tuple[CityId, ...], _core.Edit]:
    """The ids by slot after the change, and its edit. `slots` is the inverse of `ids`."""
    metric = costs.metric
    after = dict(slots)
    removed = []
    for city in change.remove:
        if city in slots and city not in after:
            raise InputError(f"city {shown(city)} is removed twice")
        removed.append(_slot(after, city, "remove"))
        del after[city]

    size = len(after) + len(change.add)
    check_size(size, matrix=metric is None)
    added_slots, moves = _core.reslot(len(ids), removed, len(change.add))
    after.update((ids[old], new) for old, new in moves)
    for added, slot in zip(change.add, added_slots, strict=True):
        if added.id in after:
            raise InputError(
                f"cannot add city {shown(added.id)}: it is there already "
                "(to move a city, remove and add it in one change)"
            )
        _check_position(added, metric)
        after[added.id] = slot

    arcs = _arcs(change, after, costs.symmetric)
    if metric is None and size > 1:
        _check_connected(change.add, added_slots, arcs, costs.symmetric)
    edit = _core.Edit(removed, [added.point for added in change.add], arcs)
    return tuple(sorted(after, key=after.__getitem__)), edit


def _slot(slots: Mapping[CityId, int], city: CityId, action: str) -> int:
    if city in slots:
        return slots[city]
    alike = next((other for other in slots if str(other) == str(city)), None)
    hint = "" if alike is None else f" ({shown(alike)} is; a number and a name are different ids)"
    raise InputError(f"cannot {action} unknown city {shown(city)}: it is not in the problem{hint}")


def _check_position(city: City, metric: str | None) -> None:
    axes = () if metric is None else AXES[metric]
    if city.axes != axes and (metric, city.axes) != ("GEO", GLOBE):
        needs = " and ".join(axes) or 'no coordinates, but its arcs in "costs",'
        raise InputError(f"city {shown(city.id)} needs {needs} in this problem")
    if city.axes == GLOBE:
        with located(f"city {shown(city.id)}"):
            check_on_globe(city.point)


def _arcs(
    change: Change, slots: Mapping[CityId, int], symmetric: bool
) -> list[tuple[int, int, float]]:
    arcs: dict[tuple[int, int], float] = {}
    for origin, destination, given in change.costs:
        start, end = (_slot(slots, city, "set a cost of") for city in (origin, destination))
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

"""A change to a problem, in the user's own ids, and its form as one line of JSON."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple, Self

from pyaco import _core
from pyaco.errors import InputError
from pyaco.model.durations import seconds_in
from pyaco.model.metrics import AXIS_SPELLINGS, GLOBE, PLANE, SPACE
from pyaco.model.values import (
    CityId,
    bounded_number,
    city_id,
    plain,
    shown,
    without_repeated_keys,
)

_FORMAT_VERSION = 1
_KEYS = ("remove", "add", "costs", "visited")
_PLANE_KEYS = {"id", *PLANE}
_AXES = {*SPACE, *GLOBE}


class City(NamedTuple):
    """A city to add. One for a matrix problem has no axes and no point."""

    id: CityId
    axes: tuple[str, ...]
    point: tuple[float, ...]


@dataclass(frozen=True, init=False)
class Change:
    """Cities to remove, then cities to add, then costs to set, then stops visited. Immutable.

    The arguments are shaped as in a changes file:

        Change(remove=[35], add=[{"id": 201, "x": 3019, "y": 1063}], costs=[(7, 12, 480)])

    Args:
        remove: The ids of the cities to remove. To move a city, remove and add it.
        add: A dict for each new city: "id", with "x" and "y" (and "z") or "lat" and "lon". In a
            matrix problem it needs a position only if the others have one, and its arcs are in
            `costs`. It may have a "name", beside its id or in place of it. Other keys are ignored.
        costs: (from, to, cost) for each arc, both ways if the problem is symmetric. A cost of
            None closes the arc, and a duration counts in seconds.
        visited: The ids of the stops that the vehicle has served since the last change, in order.
            Only a Tracker takes them.

    Attributes:
        remove: The ids.
        add: A named tuple (id, axes, point) for each city.
        costs: The (from, to, cost) triples.
        visited: The ids.
        names: By id, of the added cities that have a name beside it.
        ignored: The keys of added cities that mean nothing to pyaco.

    Raises:
        InputError: An argument has the wrong shape, or an id, coordinate or cost is invalid.
            Whether the change fits a problem is checked when it is applied.
    """

    remove: tuple[CityId, ...]
    add: tuple[City, ...]
    costs: tuple[tuple[CityId, CityId, float | None], ...]
    visited: tuple[CityId, ...] = ()
    # These have no bearing on any tour, so they are no fields.
    names = MappingProxyType[CityId, str]({})
    ignored = frozenset[str]()

    def __init__(
        self,
        remove: Iterable[CityId] | None = None,
        add: Iterable[City | Mapping[str, object]] | None = None,
        costs: Iterable[Iterable[CityId | float | None]] | None = None,
        visited: Iterable[CityId] | None = None,
    ) -> None:
        object.__setattr__(self, "remove", tuple(map(city_id, _items(remove, '"remove"'))))
        names, ignored = dict[CityId, str](), set[str]()
        cities = tuple(_city(fields, names, ignored) for fields in _items(add, '"add"'))
        object.__setattr__(self, "add", cities)
        if names or ignored:
            vars(self).update(names=names, ignored=frozenset(ignored))
        object.__setattr__(self, "costs", tuple(map(_arc, _items(costs, '"costs"'))))
        object.__setattr__(self, "visited", tuple(map(city_id, _items(visited, '"visited"'))))

    @classmethod
    def _of_sound_costs(cls, costs: tuple[tuple[CityId, CityId, float], ...]) -> Self:
        """Skips the checks, for a generator whose many arcs need none."""
        change = cls()
        object.__setattr__(change, "costs", costs)
        return change

    @classmethod
    def from_json(cls, line: str) -> Self:
        """Read one line of a changes file.

        Args:
            line: A JSON object with any of "remove", "add", "costs", "visited" and "version".

        Returns:
            The change.

        Raises:
            InputError: The JSON is broken or of another version, or is no valid change.
        """
        try:
            fields = json.loads(line, object_pairs_hook=without_repeated_keys)
        except InputError:
            raise
        except json.JSONDecodeError as error:
            raise InputError(
                f"not one JSON object on one line: {error.msg} (column {error.colno})"
            ) from None
        except (ValueError, RecursionError):
            raise InputError("the JSON has too long a number or too deep a nesting") from None
        if not isinstance(fields, dict):
            raise InputError(f"a change is a JSON object, not {shown(fields)}")
        if (version := fields.pop("version", _FORMAT_VERSION)) != _FORMAT_VERSION:
            raise InputError(
                f"this pyaco reads changes of version {_FORMAT_VERSION}, not {shown(version)}"
            )
        for key in fields:
            if key not in _KEYS:
                raise InputError(f"unknown key {shown(key)}; a change has {', '.join(_KEYS)}")
        return cls(**fields)

    def to_json(self) -> str:
        """Write the change as one line of a changes file.

        Returns:
            The line, without its newline. `from_json` gives this change back exactly.
        """
        added = [
            {"id": city.id, **dict(zip(city.axes, map(plain, city.point), strict=True))}
            | ({"name": self.names[city.id]} if city.id in self.names else {})
            for city in self.add
        ]
        arcs = [[*ends, None if cost is None else plain(cost)] for *ends, cost in self.costs]
        parts = zip(_KEYS, (self.remove, added, arcs, self.visited), strict=True)
        return json.dumps({key: part for key, part in parts if part})


def rewritten(change: Change, **parts: Any) -> Change:
    """With other values for some parts, and with the names of its cities."""
    own = {key: getattr(change, key) for key in _KEYS}
    other = Change(**own | parts)
    vars(other).update(names=dict(change.names), ignored=change.ignored)
    return other


def without_visits(change: Change) -> Change:
    return rewritten(change, visited=()) if change.visited else change


def _items(value: object, what: str) -> tuple[object, ...]:
    if value is None:
        return ()
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{what} must be a list, not {shown(value)}")
    return tuple(value)


def _city(fields: object, names: dict[CityId, str], ignored: set[str]) -> City:
    """What it has beside its id and its position goes into `names` and `ignored`."""
    # A tracker may have milliseconds, so the usual kind is passed before any message is prepared.
    if type(fields) is dict and fields.keys() == _PLANE_KEYS:
        x, y, limit = fields["x"], fields["y"], _core.MAX_MAGNITUDE
        if {type(x), type(y)} <= {int, float} and abs(x) <= limit and abs(y) <= limit:
            return City(city_id(fields["id"]), PLANE, (float(x), float(y)))
    if isinstance(fields, City):
        return fields
    if not isinstance(fields, Mapping) or not fields.keys() & {"id", "name"}:
        raise InputError(f'a city to add is an object with an "id", not {shown(fields)}')
    city = city_id(fields["id" if "id" in fields else "name"])
    if "id" in fields and fields.get("name") not in (None, "", city):
        names[city] = str(city_id(fields["name"]))
    roles = {key: AXIS_SPELLINGS.get(word := str(key).lower(), word) for key in fields}
    given = [key for key in fields if roles[key] in _AXES]
    ignored.update(str(key) for key in fields if key not in ("id", "name", *given))
    for axes in (PLANE, GLOBE, SPACE, ()):
        if sorted(roles[key] for key in given) == sorted(axes):
            values = {roles[key]: fields[key] for key in given}
            point = (bounded_number(values[key], f"{key} of city {shown(city)}") for key in axes)
            return City(city, axes, tuple(point))
    raise InputError(
        f"city {shown(city)} has the keys {shown(given)}; "
        "beside its id a city takes x and y (and z), or lat and lon"
    )


def _arc(value: object) -> tuple[CityId, CityId, float | None]:
    # A file may hold millions, so the usual kind is passed before any message is prepared.
    if type(value) is list and len(value) == 3 and type(value[2]) in (int, float):
        origin, destination = city_id(value[0]), city_id(value[1])
        if origin != destination and 0 <= value[2] <= _core.MAX_MAGNITUDE:
            return origin, destination, float(value[2])
    parts = tuple(value) if isinstance(value, Iterable) else ()
    if len(parts) != 3 or isinstance(value, str | Mapping):
        raise InputError(f'an entry of "costs" is [from, to, cost], not {shown(value)}')
    origin, destination = map(city_id, parts[:2])
    what = f"the cost from {shown(origin)} to {shown(destination)}"
    if origin == destination:
        raise InputError(f"{what} cannot be set: an arc joins two different cities")
    if parts[2] is None:
        return origin, destination, None
    seconds = seconds_in(parts[2])
    cost = bounded_number(parts[2] if seconds is None else seconds, what)
    if cost < 0:
        raise InputError(f"{what} is negative ({plain(cost)}); null closes an arc")
    return origin, destination, cost

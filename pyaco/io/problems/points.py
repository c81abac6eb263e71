"""What the readers of points share: their ids, and the notes on a doubtful reading."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pyaco.errors import InputError
from pyaco.io.context import ReadContext, listed, quoted
from pyaco.io.tables.headings import (
    ID_HEADINGS,
    Records,
    Roles,
    choice,
    describe_roles,
    heading,
    name_column,
    words_of,
)
from pyaco.io.text.numerals import to_number
from pyaco.model.arrays import Matrix, ProblemData, coordinate_costs
from pyaco.model.metrics import check_on_globe
from pyaco.model.values import CityId, check_size, counted, located, other_spelling, plain, shown

_OF_HOURS = {
    *("open", "opens", "opening", "close", "closes", "closing", "hours", "window", "windows", "tw"),
    *("earliest", "latest", "deadline", "due", "ready"),
    *("öffnungszeiten", "zeitfenster", "horaires"),
}
_TIME_OF_DAY = re.compile(r"(?<![0-9:])[012]?[0-9](?::[0-5][0-9]|(?:\.[0-5][0-9])? ?[ap]m\b)", re.I)
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-")


class Place(NamedTuple):
    """A point of a map's file."""

    name: str
    """Empty if it has none."""
    latitude: float
    longitude: float
    other_name: str = ""
    """What people call it, where `name` is an id."""


def place_at(name: str | None, latitude: str | None, longitude: str | None) -> Place:
    angles = [to_number((angle or "").replace(",", "."), ".") for angle in (latitude, longitude)]
    if angles[0] is None or angles[1] is None:
        raise InputError(f"{shown(latitude)}, {shown(longitude)} is no latitude and longitude")
    return Place((name or "").strip(), angles[0], angles[1])


def places_problem(places: Sequence[Place], noun: str, reading: ReadContext) -> ProblemData:
    """A place without a name takes its number from 1."""
    reading.options.expect("points", f"a file of {noun}s")
    check_size(len(places), matrix=False)
    points = [place[1:3] for place in places]
    for index in np.abs(points).argmax(axis=0):
        with located(f"{noun} {index + 1}"):
            check_on_globe(points[index])
    return coordinate_costs(points, "sphere", place_ids(places, reading))


def place_ids(places: Sequence[Place], reading: ReadContext) -> list[CityId]:
    names = [place.name for place in places]
    ids = [other_spelling(name) if name else number for number, name in enumerate(names, 1)]
    if unnamed := names.count(""):
        reading.facts.append(f"{unnamed:,} without a name numbered by place, from 1")
    ids, repeat = unique_ids(ids)
    if repeat:
        reading.doubt(f"{repeat}; --as points confirms it")
    keep_names(ids, (place.other_name for place in places), reading)
    return ids


def keep_names(ids: Iterable[CityId], names: Iterable[str], reading: ReadContext) -> None:
    pairs = zip(ids, names, strict=True)
    reading.names = {city: name for city, name in pairs if name and name != str(city)}


def points_problem(
    records: Records,
    roles: Roles,
    points: Matrix,
    ids: Iterable[CityId] | None,
    reading: ReadContext,
    *,
    headed_x: bool,
) -> ProblemData:
    """The stops of any table, once its coordinates and ids are read. It sees to all other columns.

    `headed_x` is whether the table itself calls a coordinate x.
    """
    headings, metric = records.headings, metric_of(roles)
    problem = coordinate_costs(points, metric, ids)
    if (column := name_column(headings, roles)) is not None:
        roles = roles | {"name": column}
        keep_names(problem.ids, records.texts(column), reading)
    reading.facts += describe_roles(headings, roles, records.margin)
    unused = [k for k in range(min(len(headings), 1000)) if k not in roles.values()]
    doubt_hours(((headings[k], records.first_cells(k)) for k in unused), reading)
    if metric == "plane" and not {"x", "y"} & {*reading.options.columns}:
        numbers = [roles[axis] + records.margin + 1 for axis in "xy"]
        doubt_degrees(points, numbers, headed_x, reading)
        _doubt_height(records, roles, reading)
    return problem


def _doubt_height(records: Records, roles: Roles, reading: ReadContext) -> None:
    x, y = (records.headings[roles[axis]] for axis in "xy")
    for column, z in enumerate(records.headings):
        if heading(z) == "z" and len({*records.texts(column)}) > 1:
            reading.notes.append(
                f"{quoted(z)} was ignored, so the stops lie in a plane; --columns {choice(z=z)} "
                f"measures in space, and --columns {choice(x=x, y=y)} confirms the plane"
            )
            return


def naming_keys(properties: Iterable[Mapping[str, object]]) -> list[str]:
    """The keys of a map's features that may hold their ids, best first, but for empty ones."""
    used = {
        key: None for each in properties for key, v in each.items() if v is not None and v != ""
    }
    titles = {heading(key): key for key in reversed([*used][:1000])}
    return [titles[title] for title in (*ID_HEADINGS, "title") if title in titles]


def as_name(value: object) -> str:
    return "" if value is None else str(plain(value) if isinstance(value, float) else value).strip()


def unique_ids(names: Sequence[CityId]) -> tuple[list[CityId], str]:
    """The names with a number after each repeat, and what to tell the user if there is any."""
    taken, uses = set(names), dict[CityId, int]()
    if len(taken) == len(names):
        return list(names), ""
    ids: list[CityId] = []
    for name in names:
        city = name
        while (name in uses and city == name) or (city != name and city in taken):
            uses[name] += 1
            city = f"{name} ({uses[name]})"
        uses.setdefault(name, 1)
        taken.add(city)
        ids.append(city)
    renamed = [(name, city) for name, city in zip(names, ids, strict=True) if name != city]
    return ids, (
        f"the name {shown(renamed[0][0])} is used more than once, so "
        f"{counted(len(renamed), 'stop')} got a number, as in {shown(renamed[0][1])}"
    )


def metric_of(roles: Collection[str]) -> str:
    return "sphere" if "lat" in roles else "space" if "z" in roles else "plane"


def doubt_degrees(
    points: Matrix, numbers: Sequence[int], headed: bool, reading: ReadContext
) -> None:
    """`numbers` are those of the columns that were taken for x and y."""
    if may_be_degrees(points, headed=headed):
        x, y = numbers
        swapped = np.abs(points[:, 0]).max() > 90 or (headed and np.abs(points[:, 1]).max() <= 90)
        lat, lon = (y, x) if swapped else (x, y)
        reading.notes.append(
            "the coordinates look like degrees, but were read as a plane; for kilometres on the "
            f"globe give --columns lat={lat},lon={lon} (or the reverse), and to confirm the plane "
            f"--columns x={x},y={y}"
        )


def doubt_hours(unused: Iterable[tuple[str, Sequence[str]]], reading: ReadContext) -> None:
    """`unused` has the heading and the first cells of each column that was not read."""
    headed, times = [], []
    for title, cells in unused:
        counts = [len(_TIME_OF_DAY.findall(c[:100])) for c in cells if c and not _DATE.match(c)]
        if any(cells) and (words_of(title) & _OF_HOURS or max(counts, default=0) > 1):
            headed.append(title)
        elif counts and all(counts):
            times.append(title)
    # One column of times is more likely a record of when something happened.
    if titles := headed + times * (len(headed + times) > 1):
        reading.caution(
            f"ignored {listed([*map(quoted, titles)])}: a tour takes no account of opening hours, "
            "and may reach a stop while it is closed; --as points confirms that"
        )


def doubt_skipped(names: Sequence[CityId], noun: str, reading: ReadContext) -> None:
    """`names` has the name, or else the number, of each part of a map that is no point."""
    if names:
        reading.doubt(
            f"skipped {counted(len(names), noun)} without a point "
            f"({listed([*map(shown, names)])}); --as points confirms it"
        )


def may_be_degrees(points: Matrix, *, headed: bool) -> bool:
    """Whether a plane's points look like latitudes and longitudes, in either order.

    Drawn points start near the origin, and places lie far from it or all round the globe. Under
    the headings x and y it takes a survey's precision too.
    """
    if points.shape[1] != 2 or len(points) < 3:
        return False
    low, high = points.min(axis=0), points.max(axis=0)
    reach = np.maximum(-low, high)
    if reach.min() > 90 or reach.max() > 180:
        return False
    if np.mean(points.round(3 if headed else 0) != points) < 0.5:
        return False
    remote = np.maximum(low, -high) > (high - low) * (10 if headed else 1)
    return bool(remote.all() if headed else remote.any() or (low.min() < -45 and reach.max() > 100))

"""What the headings of columns and the labels of rows mean."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from pyaco.errors import InputError
from pyaco.io.context import listed, quoted
from pyaco.io.options import PAIR
from pyaco.model.metrics import AXIS_SPELLINGS, GLOBE, PLANE, SPACE
from pyaco.model.values import tidy

Roles = dict[str, int]
"""The column of each of the roles that --columns names."""

ID_HEADINGS = ("id", "name", "label", "stop", "node", "city", "place", "location", "site")
"""In order of preference."""
NO_IDS = -1
"""As the column of the ids: rows are to be numbered."""

_SYNONYMS = {
    **AXIS_SPELLINGS,
    "lat": "lat",
    "lon": "lon",
    **dict.fromkeys(("xcoord", "xpos", "easting", "x"), "x"),
    **dict.fromkeys(("ycoord", "ypos", "northing", "y"), "y"),
    **dict.fromkeys(("zcoord", "zpos", "z"), "z"),
    "id": "id",
    "name": "name",
}
_QUALIFIERS = {
    *ID_HEADINGS[2:],
    *("coord", "coordinate", "pos", "position", "point", "gps", "geo", "customer"),
    *("deg", "degrees", "dd", "wgs84", "mm", "cm", "m", "km"),
}
# These count only where the common ones are missing, and the table is no matrix.
_RARER = {
    word: role
    for role, words in {
        "lat": "breitengrad breedtegraad latitud latitudine широта 纬度 緯度 위도",
        "lon": "längengrad laengengrad lengtegraad longitud longitudine долгота 经度 経度 경도",
        "x": "east rechtswert",
        "y": "north hochwert",
        "from": "from origin source src start u i var1 node1 city1 input von",
        "to": "to destination dest dst target end v j var2 node2 city2 nach",
    }.items()
    for word in words.split()
} | {"level 0": "from", "level 1": "to"}
_FILLERS = {*_QUALIFIERS, "id", "name", "index", "coordinates", "coords", "geometry"}
_GENERATED = re.compile(r"(?:V|X|X\.|Var|col(?:umn)?[ _]?|Unnamed: |field_?|\[,)?([0-9]+)\]?", re.I)


class Records(NamedTuple):
    """A table's columns as text, alike for a file and for a data frame."""

    headings: Sequence[str]
    texts: Callable[[int], Iterable[str]]
    """All the cells of a column."""
    first_cells: Callable[[int], Sequence[str]]
    margin: int = 0
    """How many empty columns stand before the first, which count in a column's number."""


def words_of(cell: str) -> set[str]:
    """All of a heading's, those in brackets too."""
    return {*re.findall(r"[^\W_\d]+", _spaced(cell))}


def _spaced(cell: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:100]).lower()


def heading(cell: str) -> str:
    """The plain form: "Stop_Latitude (deg)" gives "lat"."""
    bare = re.sub(r"\(.*?\)|\[.*?\]", " ", _spaced(cell))
    if re.search(r"[,;|\t]", bare):
        return bare
    words = re.findall(r"[^\W_]+", bare)
    telling = " ".join(word for word in words if word not in _QUALIFIERS)
    return _SYNONYMS.get(telling, " ".join(words))


def are_generated(headings: Sequence[str]) -> bool:
    """Whether a program numbered the columns, as pandas does from 0 and R from V1."""
    matches = [_GENERATED.fullmatch(cell) for cell in headings]
    return all(matches) and counts_up([match[1] for match in matches if match])


def find_roles(
    headings: Sequence[str],
    chosen: Mapping[str, str],
    layout: str | None,
    *,
    rarer: bool,
    margin: int = 0,
) -> Roles | None:
    """The `chosen` columns, and by the headings the others that go with them.

    None unless that makes a pair of coordinates, or the two ends of an arc.
    """
    roles = chosen_roles(headings, chosen, margin)
    if roles is None:
        return None
    titles = [role_of(cell) if rarer else heading(cell) for cell in headings[:1000]]
    titles = ["" if column in roles.values() else title for column, title in enumerate(titles)]
    families = [
        needed
        for needed, allowed in ((PLANE, SPACE), (GLOBE, GLOBE), (PAIR[:2], PAIR))
        if {*roles} <= {*allowed, "id"}
        and {*needed} <= {*roles, *titles}
        and layout in (None, "pairs" if allowed is PAIR else "points")
        and (rarer or allowed is not PAIR)
    ]
    if not families:
        return None
    if families[:2] == [PLANE, GLOBE]:
        x, y, lat, lon = (headings[titles.index(axis)] for axis in (*PLANE, *GLOBE))
        raise InputError(
            f"there are both x, y and lat, lon; choose with --columns {choice(lat=lat, lon=lon)} "
            f"or --columns {choice(x=x, y=y)}"
        )
    for role in families[0]:
        if role not in roles and titles.count(role) > 1:
            raise InputError(
                f"more than one column could be {role}; choose with --columns "
                f"{role}={titles.index(role) + margin + 1}"
            )
    return roles | {role: titles.index(role) for role in families[0] if role not in roles}


def chosen_roles(headings: Sequence[str], chosen: Mapping[str, str], margin: int) -> Roles | None:
    """None if one is not among the headings."""
    keys = [*map(label_key, headings[:1000])] if chosen else []
    # Where one of them is 0, they are all the headings that pandas gives.
    numbers_count = "0" not in chosen.values()
    roles = {}
    for role, column in chosen.items():
        number = column_number(column) if numbers_count else 0
        if 0 < number - margin <= len(headings):
            roles[role] = number - margin - 1
        elif column in headings or label_key(column) in keys:
            exact = column in headings
            roles[role] = headings.index(column) if exact else keys.index(label_key(column))
        elif role == "id" and column.lower() == "none":
            roles[role] = NO_IDS
        else:
            return None
    return roles


def column_number(column: str) -> int:
    """0 for a heading."""
    return int(column) if re.fullmatch(r"[0-9]{1,6}", column) else 0


def id_columns(headings: Sequence[str]) -> list[int]:
    """Those that may hold the ids, best first."""
    titles = [heading(cell) for cell in headings[:1000]]
    labelled = [titles.index(title) for title in ID_HEADINGS if title in titles]
    # pandas and R leave the column of row names without a heading.
    return labelled + ([0] if headings and not headings[0] else [])


def name_column(headings: Sequence[str], roles: Roles) -> int | None:
    """The one with the stops' names, where their ids come from another."""
    titles = [heading(cell) for cell in headings[:1000]]
    column = titles.index("name") if "name" in titles else None
    return None if column in roles.values() else column


def choice(**columns: str) -> str:
    """The value of --columns, as it would be typed."""
    text = ",".join(f"{role}={quoted(column)[1:-1]}" for role, column in columns.items())
    return text if re.fullmatch(r"[\w,=.]+", text) else f'"{text}"'


def describe_roles(headings: Sequence[str], roles: Roles, margin: int = 0) -> list[str]:
    """Which column was taken for what, and which were ignored."""
    words = {"lat": "latitude", "lon": "longitude", "id": "ids", "cost": "costs"}
    words |= {"from": "origins", "to": "destinations", "name": "names"}

    def name(column: int) -> str:
        given = headings[column] if column < len(headings) else ""
        return quoted(given) if given else f"column {column + margin + 1}"

    used = [
        f"{words.get(role, role)} from {name(roles[role])}"
        for role in (*GLOBE, *SPACE, *PAIR, "id", "name")
        if roles.get(role, NO_IDS) != NO_IDS
    ]
    ignored = [name(column) for column in range(len(headings)) if column not in roles.values()]
    return [", ".join(used), *([f"ignored: {listed(ignored)}"] if ignored else [])]


def role_of(cell: str) -> str:
    """Also by the rarer words. Empty if it has none."""
    word = " ".join(word for word in heading(cell).split() if word not in _FILLERS)
    return _RARER.get(word) or _SYNONYMS.get(word, "")


def has_repeats(labels: Sequence[str]) -> bool:
    return len({*labels}) < len(labels)


def counts_up(labels: Sequence[str]) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(label == str(k) for k, label in enumerate(labels, start)) for start in (0, 1))


def matching_columns(
    rows: Sequence[str], columns: Sequence[str], key: Callable[[str], str]
) -> list[int] | None:
    """For each row's label, the column that has it; None unless the two sides agree by `key`."""
    places = {key(label): column for column, label in enumerate(columns)}
    if len(places) < len(columns) or {*map(key, rows)} != {*places}:
        return None
    return [places[key(label)] for label in rows]


def label_key(label: str) -> str:
    """What must agree between a row's label and its column's."""
    return tidy(label).casefold()


def letters_key(label: str) -> str:
    """What is left to agree when R has made a heading of a label: "1 Quay" becomes "X1.Quay"."""
    return re.sub(r"^x(?=[0-9])|[\W_]", "", label_key(label))

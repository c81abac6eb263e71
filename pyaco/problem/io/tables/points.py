"""A table with a row for each point."""

import contextlib
import math
import re
from typing import NamedTuple

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.io.numerals import decimal_mark, is_numeral, to_number
from pyaco.problem.io.tables.cells import Row, Table, width
from pyaco.problem.io.tables.headings import ID_HEADINGS, heading
from pyaco.problem.io.tables.labels import to_ids
from pyaco.problem.metrics import AXES, check_on_globe
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, located, shown

_ANGLE = re.compile(
    r"(-?)([0-9.,]++) ?(?:[°º] ?(?:([0-9.,]++) ?['\u2032] ?(?:([0-9.,]++) ?(?:[\"\u2033]|''))?)?)?"
    r" ?([NSEW]?)"
)
_TOTAL = re.compile(r"(grand )?total|sum|gesamt|somme", re.IGNORECASE)
_HEMISPHERES = {"lat": ("N", "S"), "lon": ("E", "W")}


class Columns(NamedTuple):
    after: int
    """The line that the rows follow."""
    metric: str
    axes: tuple[int, int]
    width: int
    ids: tuple[int, ...]
    """The column that must hold the ids, if any."""
    spare_ids: tuple[int, ...] = ()
    """Columns that serve as ids if they are complete and have no repeats."""
    header: tuple[str, ...] = ()


def named_columns(sample: list[Row]) -> Columns | None:
    """From the first row that names a pair of coordinates."""
    for number, cells in sample:
        titles = [heading(cell) for cell in cells[:1000]]
        metrics = [each for each in ("plane", "sphere") if {*AXES[each]} <= {*titles}]
        if not metrics:
            continue
        if len(metrics) > 1:
            raise InputError(
                f"line {number}: there are both x, y and lat, lon; rename or remove one pair"
            )
        for axis in AXES[metrics[0]]:
            if titles.count(axis) > 1:
                raise InputError(f"line {number}: more than one column could be {axis}")
        first, second = map(titles.index, AXES[metrics[0]])
        labels = [titles.index(title) for title in ID_HEADINGS if title in titles]
        ids = tuple(labels[:1]) if {"id", "name"} & {*titles} else ()
        # pandas and R leave the column of row names without a heading.
        spare = (*labels, *([] if cells[0] else [0]))
        return Columns(number, metrics[0], (first, second), width(cells), ids, spare, tuple(cells))
    return None


def read_points(table: Table, columns: Columns, name: str) -> Problem:
    rows = _rows(table, columns)
    sphere = columns.metric == "sphere"
    pairs = [(number, [cells[axis] for axis in columns.axes]) for number, cells in rows]
    if sphere:
        # No angle reaches a thousand, so either mark is a decimal one.
        pairs = [(number, [cell.replace(",", ".") for cell in pair]) for number, pair in pairs]
    mark = "." if sphere else decimal_mark(pairs, semicolons=table.separator == ";")
    points = []
    axes = AXES[columns.metric]
    for number, pair in pairs:
        try:
            point = [_coordinate(pair[0], axes[0], mark), _coordinate(pair[1], axes[1], mark)]
            if sphere:
                check_on_globe(point)
        except InputError:
            with located(f"line {number}"):
                raise
        points.append(point)
    _check_not_a_total(rows[-1], points)
    ids = _ids(rows, columns)
    return Problem.from_coordinates(points, metric=columns.metric, ids=ids, name=name)


def _rows(table: Table, columns: Columns) -> list[Row]:
    rows: list[Row] = []
    used = max(*columns.axes, *columns.ids, *columns.spare_ids) + 1
    for number, cells in table.rows(after=columns.after):
        if len(cells) > columns.width and width(cells) > columns.width:
            raise InputError(
                f"line {number}: there are {width(cells)} cells for {columns.width} columns; a "
                "name or a number that holds the separator needs quotation marks"
            )
        if table.separator == " " and len(cells) < columns.width:
            raise InputError(f"line {number}: a cell is missing, and spaces do not show which")
        cells = [cell.strip() for cell in cells[:used]] + [""] * (used - len(cells))
        # Files joined together repeat their header.
        if tuple(cells) != columns.header[:used]:
            rows.append((number, cells))
        if len(rows) > _core.MAX_CITIES:
            raise InputError(f"too many cities: the limit with coordinates is {_core.MAX_CITIES:,}")
    if not rows:
        raise InputError(f"there are no cities below the headings of line {columns.after}")
    return rows


def _check_not_a_total(last: Row, points: list[list[float]]) -> None:
    """A stop may be called Total too, but it does not lie at the sum of the others."""
    number, cells = last
    if len(points) > 2 and any(map(_TOTAL.match, cells)):
        *others, total = (x for x, _ in points)
        if math.isclose(total, math.fsum(others), rel_tol=1e-3):
            raise InputError(f"line {number}: this row holds totals, and is no city; remove it")


def _coordinate(cell: str, axis: str, mark: str) -> float:
    value = to_number(cell, mark)
    if value is None and axis in _HEMISPHERES:
        value = _angle(cell, *_HEMISPHERES[axis])
    if value is None and is_numeral(cell):
        raise InputError(f"{shown(cell)} has another decimal mark than the other numbers")
    if value is None or abs(value) > _core.MAX_MAGNITUDE:
        raise InputError(
            f"there is no valid {axis}: {shown(cell)} is not a number within "
            f"±{_core.MAX_MAGNITUDE:g}"
        )
    return value


def _angle(cell: str, positive: str, negative: str) -> float | None:
    """Degrees with a degree sign or a hemisphere, and perhaps minutes and seconds."""
    if not (match := _ANGLE.fullmatch(cell.upper().replace("\N{MINUS SIGN}", "-"))):
        return None
    minus, *parts, hemisphere = match.groups()
    if hemisphere not in ("", positive, negative) or (minus and hemisphere):
        return None
    degrees, minutes, seconds = (to_number(part or "0", ".") for part in parts)
    if degrees is None or minutes is None or seconds is None or max(minutes, seconds) >= 60:
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (
        -1 if minus or hemisphere == negative else 1
    )


def _ids(rows: list[Row], columns: Columns) -> list[CityId]:
    def column(index: int) -> list[CityId]:
        return to_ids([(number, cells[index]) for number, cells in rows])

    if columns.ids and any(cells[columns.ids[0]] for _, cells in rows):
        return column(columns.ids[0])
    for index in columns.spare_ids:
        with contextlib.suppress(InputError):
            return column(index)
    return list(range(1, len(rows) + 1))

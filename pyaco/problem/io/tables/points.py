"""A table with a row for each point."""

import contextlib
import math
import re

import numpy as np

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.io.interpretation import Interpretation
from pyaco.problem.io.numerals import decimal_mark, is_numeral, to_number
from pyaco.problem.io.stops import doubt_degrees, doubt_height, metric_of, told_apart
from pyaco.problem.io.tables.cells import Row, Table
from pyaco.problem.io.tables.columns import Columns
from pyaco.problem.io.tables.headings import NO_IDS, describe_roles, heading, id_columns
from pyaco.problem.io.tables.labels import label_ids, to_ids
from pyaco.problem.metrics import AXES, check_on_globe
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, counted, located, shown

_ANGLE = re.compile(
    r"(-?)([0-9.,]++) ?(?:[°º] ?(?:([0-9.,]++) ?['\u2032] ?(?:([0-9.,]++) ?(?:[\"\u2033]|''))?)?)?"
    r" ?([NSEW]?)"
)
_TOTAL = re.compile(r"(grand )?total|sum|gesamt|somme", re.IGNORECASE)
_HEMISPHERES = {"lat": ("N", "S"), "lon": ("E", "W")}


def read_points(table: Table, columns: Columns, reading: Interpretation) -> Problem:
    metric = metric_of(columns.roles)
    axes = AXES[metric]
    rows = _rows(table, columns, reading)
    positions = _positions(rows, columns, axes)
    if metric == "sphere":
        # No angle reaches a thousand, so either mark is a decimal one.
        positions = [(line, [cell.replace(",", ".") for cell in row]) for line, row in positions]
        mark = "."
    else:
        mark = decimal_mark(positions, semicolons=table.separator == ";")
    points = []
    for number, cells in positions:
        try:
            point = [_coordinate(cell, axis, mark) for cell, axis in zip(cells, axes, strict=True)]
            if metric == "sphere":
                check_on_globe(point)
        except InputError:
            with located(f"line {number}"):
                raise
        points.append(point)
    _check_not_a_total(rows[-1], points)
    id_column, ids = _ids(rows, columns, reading)
    roles = columns.roles | {"id": id_column}
    reading.facts += describe_roles(columns.headings, roles, table.margin)
    if id_column == NO_IDS:
        reading.facts.append("numbered from 1")
    array = np.array(points)
    if metric == "plane" and not {"x", "y"} & {*reading.options.columns}:
        numbers = [roles[axis] + table.margin + 1 for axis in axes]
        doubt_degrees(array, numbers, "x" in map(heading, columns.header), reading)
        _doubt_height(rows, columns, reading)
    return Problem.from_coordinates(array, metric=metric, ids=ids, name=reading.name)


def split_position(cell: str) -> list[str]:
    """The numbers in "60.1, 10.2", "(60.1 10.2)" or "POINT (10.2 60.1)"."""
    bare = re.sub(r"(?i)^point\s*z?\s*", "", cell).strip("()[] ")
    for separator in (r"\s*;\s*", r",\s+", r"\s+", ","):
        if len(parts := re.split(separator, bare)) > 1:
            return parts
    return [bare]


def _rows(table: Table, columns: Columns, reading: Interpretation) -> list[Row]:
    rows: list[Row] = []
    comments: list[int] = []
    # A name may begin with "# ", but only the user can tell it from a stop that was struck out.
    names_first = "id" in reading.options.columns and columns.roles["id"] == 0

    def is_stop(comment: Row) -> bool:
        number, cells = comment
        if table.separator == " " and len(cells) > columns.width:
            cells = cells[-columns.width :]
        if fits := _fits(cells, columns):
            comments.append(number)
        return fits and names_first

    header = columns.headings
    for number, cells in table.rows(after=columns.after, comments=is_stop):
        if table.separator == " " and len(cells) > columns.width:
            cells = _with_name_joined((number, cells), columns, reading)
        if not table.literal and "\n" in (joined := table.separator.join(cells)):
            _check_no_rows_inside(table, number, joined, columns)
        cells = [cell.strip() for cell in columns.cells(table, (number, cells))[: columns.width]]
        # Files joined together repeat their header.
        if cells != header:
            rows.append((number, cells))
        if len(rows) > _core.MAX_CITIES:
            raise InputError(f"too many cities: the limit with coordinates is {_core.MAX_CITIES:,}")
    if not rows:
        raise InputError(f"there are no cities below the headings of line {columns.after}")
    if comments:
        others = f" (like {counted(len(comments) - 1, 'other line')})" * (len(comments) > 1)
        reading.notes.append(
            f"line {comments[0]} begins with '#'{others}, and was "
            + (
                "taken as a stop because --columns has the ids there; remove it if it is a comment"
                if names_first
                else "skipped as a comment, though it could be a stop; to keep it, put its first "
                "cell in quotation marks, or give --columns id=1"
            )
        )
    return rows


def _fits(cells: list[str], columns: Columns) -> bool:
    """Whether there are numbers where the coordinates are."""
    wanted = [column for role, column in columns.roles.items() if role != "id"]
    return len(cells) > max(wanted) and all(
        is_numeral(cell := cells[column].strip()) or _ANGLE.fullmatch(cell) for column in wanted
    )


def _with_name_joined(row: Row, columns: Columns, reading: Interpretation) -> list[str]:
    """Between spaces, the surplus cells are the words of the name."""
    number, cells = row
    first = columns.roles.get("id", [*id_columns(columns.header), NO_IDS][0])
    if first == NO_IDS:
        return cells
    end = first + len(cells) - columns.width + 1
    words = cells[first:end]
    if all(map(is_numeral, words)):
        return cells
    if is_numeral(words[-1]) and reading.options.layout is None:
        raise InputError(
            f"line {number}: {shown(words[-1])} may be a number too many or the end of the name "
            f"{shown(' '.join(words))}; --as points takes it for the name"
        )
    return [*cells[:first], " ".join(words), *cells[end:]]


def _check_no_rows_inside(table: Table, number: int, text: str, columns: Columns) -> None:
    """Two stray quotation marks would hide all the stops between them in one cell."""
    if sum(_fits(table.split(line), columns) for line in text.split("\n")) > 1:
        raise InputError(
            f"line {number}: a quotation mark stays open over the stops on the next lines; close "
            "it or remove it"
        )


def _positions(rows: list[Row], columns: Columns, axes: tuple[str, ...]) -> list[Row]:
    places = [columns.roles[axis] for axis in axes]
    if len({*places}) > 1:
        if len({*places}) < len(places):
            raise InputError("--columns names one column for two of the three coordinates")
        return [(number, [cells[column] for column in places]) for number, cells in rows]
    # One cell holds them all, in the order in which the user named them.
    order = [role for role in columns.roles if role in axes]
    positions = []
    for number, cells in rows:
        if len(parts := split_position(cells[places[0]])) != len(axes):
            raise InputError(
                f"line {number}: {shown(cells[places[0]])} is not {' and '.join(order)} in one cell"
            )
        positions.append((number, [parts[order.index(axis)] for axis in axes]))
    return positions


def _doubt_height(rows: list[Row], columns: Columns, reading: Interpretation) -> None:
    for column, title in enumerate(columns.header):
        if heading(title) == "z" and len({cells[column] for _, cells in rows}) > 1:
            doubt_height(columns.header, columns.roles, column, reading)
            return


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


def _ids(rows: list[Row], columns: Columns, reading: Interpretation) -> tuple[int, list[CityId]]:
    """The column that holds them, and the ids."""

    def labels(column: int) -> list[tuple[int, str]]:
        return [(number, cells[column]) for number, cells in rows]

    advice = "--columns id=COLUMN takes other ids, and id=none numbers the stops"
    candidates = id_columns(columns.header)
    titles = [heading(columns.header[column]) for column in candidates]
    column = columns.roles.get("id", candidates[0] if {"id", "name"} & {*titles} else NO_IDS)
    if column != NO_IDS and any(cells[column] for _, cells in rows):
        strict = "id" in reading.options.columns or titles[:1] == ["id"]
        try:
            if strict or all(is_numeral(cells[column]) for _, cells in rows):
                return column, to_ids(labels(column))
            ids, repeat = told_apart(label_ids(labels(column)))
        except InputError as error:
            raise InputError(f"{error}; {advice}") from None
        reading.notes += [f"{repeat}; {advice}"] if repeat else []
        return column, ids
    if "id" not in reading.options.columns:
        # Under other headings than the common ones, the names have another too.
        headed = [heading(title) for title in columns.header]
        if not {*columns.roles} <= {*headed}:
            candidates += [k for k, cell in enumerate(rows[0][1]) if not is_numeral(cell)]
        for column in candidates:
            if column not in columns.roles.values():
                with contextlib.suppress(InputError):
                    return column, to_ids(labels(column))
    return NO_IDS, list(range(1, len(rows) + 1))

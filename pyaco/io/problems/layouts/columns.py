"""A table with a row for each point or each arc: where its columns are, and reading them."""

import contextlib
import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np

from pyaco import _core
from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.options import PAIR, ReadOptions
from pyaco.io.problems.cost_column import cost_column
from pyaco.io.problems.matrices import arc_problem
from pyaco.io.problems.points import (
    metric_of,
    points_problem,
    unique_ids,
)
from pyaco.io.tables.cells import (
    UNCOMPUTED,
    CostSpelling,
    Row,
    Table,
    cell_at,
    distinct_ids,
    is_closed,
    is_cost,
    label_ids,
    width,
)
from pyaco.io.tables.headings import (
    NO_IDS,
    Records,
    Roles,
    are_generated,
    chosen_roles,
    counts_up,
    describe_roles,
    find_roles,
    heading,
    id_columns,
    label_key,
)
from pyaco.io.text.numerals import is_numeral, is_plain, to_number
from pyaco.io.text.quantities import is_amount
from pyaco.model.arrays import ProblemData
from pyaco.model.metrics import AXES, check_on_globe
from pyaco.model.values import CityId, check_size, counted, located, shown, tidy, too_many_cities

_ANGLE = re.compile(
    r"(-?)([0-9.,]++) ?(?:[°º] ?(?:([0-9.,]++) ?['\u2032] ?(?:([0-9.,]++) ?(?:[\"\u2033]|''))?)?)?"
    r" ?([NSEW]?)"
)
_TOTAL = re.compile(r"(grand )?total|sum|gesamt|somme", re.IGNORECASE)
_HEMISPHERES = {"lat": ("N", "S"), "lon": ("E", "W")}


class Columns(NamedTuple):
    after: int
    """The line that the rows follow."""
    roles: Roles
    width: int
    header: tuple[str, ...] = ()
    """The headings, if line `after` has any."""

    @property
    def headings(self) -> list[str]:
        """One for each column, and empty where the header has none."""
        return [*self.header, *[""] * (self.width - len(self.header))]

    def cells(self, table: Table, row: Row) -> list[str]:
        """The row's cells, one for each column."""
        number, cells = row
        if len(cells) > self.width and width(cells) > self.width:
            raise InputError(
                f"{table.place(number)}: there are {width(cells)} cells for {self.width} columns; "
                "a name or a number that holds the separator needs quotation marks"
            )
        if len(cells) >= self.width:
            return cells
        if table.separator == " ":
            raise InputError(
                f"{table.place(number)}: a cell is missing, and spaces do not show which; if "
                "headings hold spaces, give the columns by number, as in --columns x=2,y=3"
            )
        return cells + [""] * (self.width - len(cells))


def headed_columns(
    table: Table, sample: list[Row], options: ReadOptions, *, rarer: bool
) -> Columns | None:
    """From the first row that names a pair of coordinates, or the ends of an arc."""
    by_number = any(map(is_numeral, options.columns.values()))
    for index, row in enumerate(sample):
        # Costs are many, and name no columns.
        if not by_number and is_plain(" ".join(row[1][1:])) and is_numeral(row[1][-1]):
            continue
        headings = headings_of(table, row, [cells for _, cells in sample[index + 1 :]])
        with located(table.place(row[0])):
            roles = find_roles(
                headings, options.columns, options.layout, rarer=rarer, margin=table.margin
            )
        if roles:
            return Columns(row[0], roles, len(headings), tuple(headings))
    return None


def numbered_columns(table: Table, sample: list[Row], options: ReadOptions) -> Columns | None:
    """By the numbers in --columns alone. The rows begin where those columns hold numbers."""
    widest = max((width(cells) for _, cells in sample[-len(sample) // 2 :]), default=0)
    roles = chosen_roles([""] * widest, options.columns, table.margin)
    if roles is None:
        return None
    numeric = [column for role, column in roles.items() if role not in ("id", "from", "to")]

    def values(cells: list[str]) -> list[str]:
        return [cell_at(cells, column) for column in numeric]

    def is_word(cell: str) -> bool:
        return not is_closed(cell, options.no_road) and not _has_number(cell)

    starts = (k for k, (_, cells) in enumerate(sample) if any(map(_has_number, values(cells))))
    if (start := next((k for k in starts if width(sample[k][1]) > max(numeric)), None)) is None:
        return None
    below = [cells for _, cells in sample[start + 1 :]]
    start += bool(below) and has_generated_headings(sample[start][1], below)
    if not start:
        return Columns(0, roles, widest)
    number, _ = above = sample[start - 1]
    headings = headings_of(table, above, [cells for _, cells in sample[start:]])
    if table.separator == " " and len(headings) != widest:
        return Columns(number, roles, widest)
    if all(map(is_word, values(headings))) or are_generated([cell for cell in headings if cell]):
        return Columns(number, roles, max(widest, len(headings)), tuple(headings))
    return Columns(number, roles, widest)


def headings_of(table: Table, row: Row, below: list[list[str]]) -> list[str]:
    """The row's cells, in line with the columns below where it can be brought in line."""
    number, cells = row
    cells = cells[: width(cells)]
    widths = {width(each) for each in below}
    if len(widths) != 1 or widths == {len(cells)}:
        return cells
    if table.separator == " ":
        spaced = re.split(r"\s{2,}|\t", table.line(number).strip().lstrip("# "))
        if widths == {len(spaced)}:
            return spaced
    # R and a printed data frame have no heading above their row names.
    if widths == {len(cells) + 1} and (
        (len(below) > 2 and counts_up([each[0] for each in below]))
        or all(table.line(line).startswith('"') for line in (number, number + 1))
    ):
        return ["", *cells]
    return cells


def has_generated_headings(cells: list[str], below: list[list[str]]) -> bool:
    """Whether the row numbers the columns as pandas does, and cannot well be a stop."""
    cells = cells[: width(cells)]
    indexed = counts_up([row[0] for row in below])
    named = not any(is_cost(row[0]) for row in below)
    if (not cells[0] and (indexed or named)) or (indexed and len(cells) == width(below[0]) - 1):
        return len(cells) > 1 and are_generated(cells if cells[0] else cells[1:])
    if len(cells) < 2 or cells[0] != "0" or not counts_up(cells):
        return False
    # A row of the same table would be "0.0,1.0", or hold a name where the others do.
    return all(
        any(not cell.lstrip("-").isdigit() for cell in row[: len(cells)]) for row in below
    ) and not (len(cells) > 2 and counts_up([cells[0], *(row[0] for row in below)]))


def _has_number(cell: str) -> bool:
    """Also an angle, or a position in one cell."""
    return is_amount(cell) or re.match(r"(?i)(?:point\s*)?[(\[]?\s*-?[0-9]", cell) is not None


def read_points(table: Table, columns: Columns, reading: ReadContext) -> ProblemData:
    metric = metric_of(columns.roles)
    axes = AXES[metric]
    rows = _point_rows(table, columns, reading)
    positions = _positions(table, rows, columns, axes)
    if metric == "sphere":
        # No angle reaches a thousand, so either mark is a decimal one.
        positions = [(line, [cell.replace(",", ".") for cell in row]) for line, row in positions]
        mark = "."
    else:
        mark = table.decimal_mark(positions)
    points = []
    for number, cells in positions:
        try:
            point = [_coordinate(cell, axis, mark) for cell, axis in zip(cells, axes, strict=True)]
            if metric == "sphere":
                check_on_globe(point)
        except InputError:
            with located(table.place(number)):
                raise
        points.append(point)
    _check_not_a_total(table, rows[-1], points)
    id_column, ids = _point_ids(table, rows, columns, reading)

    def first_cells(column: int) -> list[str]:
        """Empty past the header, since a note names a column by its heading."""
        return [cells[column] for _, cells in rows[:100]] if column < len(columns.header) else []

    records = Records(
        columns.headings, lambda k: (x[k] for _, x in rows), first_cells, table.margin
    )
    roles, headed_x = columns.roles | {"id": id_column}, "x" in map(heading, columns.header)
    problem = points_problem(records, roles, np.array(points), ids, reading, headed_x=headed_x)
    if id_column == NO_IDS:
        reading.facts.append("numbered from 1")
    return problem


def split_position(cell: str) -> list[str]:
    """The numbers in "60.1, 10.2", "(60.1 10.2)" or "POINT (10.2 60.1)"."""
    bare = re.sub(r"(?i)^point\s*z?\s*", "", cell).strip("()[] ")
    for separator in (r"\s*;\s*", r",\s+", r"\s+", ","):
        if len(parts := re.split(separator, bare)) > 1:
            return parts
    return [bare]


def _point_rows(table: Table, columns: Columns, reading: ReadContext) -> list[Row]:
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

    header, has_formulas = columns.headings, UNCOMPUTED in table.text
    for number, cells in table.rows(after=columns.after, comments=is_stop):
        if table.separator == " " and len(cells) > columns.width:
            cells = _with_name_joined(table, (number, cells), columns, reading)
        if not table.literal and "\n" in (joined := table.separator.join(cells)):
            _check_no_rows_inside(table, number, joined, columns)
        cells = [cell.strip() for cell in columns.cells(table, (number, cells))[: columns.width]]
        # Files joined together repeat their header.
        if cells != header and not (has_formulas and _is_filled_down(cells, columns)):
            rows.append((number, cells))
        if len(rows) > _core.MAX_CITIES:
            raise too_many_cities(matrix=False)
    if not rows:
        raise InputError(f"there are no cities below the headings of {table.place(columns.after)}")
    if comments:
        others = f" (like {counted(len(comments) - 1, 'other line')})" * (len(comments) > 1)
        reading.notes.append(
            f"{table.place(comments[0])} begins with '#'{others}, and was "
            + (
                "taken as a stop because --columns has the ids there; remove it if it is a comment"
                if names_first
                else "skipped as a comment, though it could be a stop; to keep it, put its first "
                "cell in quotation marks, or give --columns id=1"
            )
        )
    return rows


def _is_filled_down(cells: list[str], columns: Columns) -> bool:
    """Whether the row has nothing but formulas that were copied past the last stop."""
    if any(cells[column] for column in columns.roles.values()):
        return False
    return any(cells) and all(cell.startswith(UNCOMPUTED) for cell in cells if cell)


def _fits(cells: list[str], columns: Columns) -> bool:
    """Whether there are numbers where the coordinates are."""
    wanted = [column for role, column in columns.roles.items() if role != "id"]
    return len(cells) > max(wanted) and all(
        is_numeral(cell := cells[column].strip()) or _ANGLE.fullmatch(cell) for column in wanted
    )


def _with_name_joined(table: Table, row: Row, columns: Columns, reading: ReadContext) -> list[str]:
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
            f"{table.place(number)}: {shown(words[-1])} may be a number too many or the end of the "
            f"name {shown(' '.join(words))}; --as points takes it for the name"
        )
    return [*cells[:first], " ".join(words), *cells[end:]]


def _check_no_rows_inside(table: Table, number: int, text: str, columns: Columns) -> None:
    """Two stray quotation marks would hide all the stops between them in one cell."""
    if sum(_fits(table.split(line), columns) for line in text.split("\n")) > 1:
        raise InputError(
            f"{table.place(number)}: a quotation mark stays open over the stops on the next lines; "
            "close it or remove it"
        )


def _positions(table: Table, rows: list[Row], columns: Columns, axes: tuple[str, ...]) -> list[Row]:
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
                f"{table.place(number)}: {shown(cells[places[0]])} is not {' and '.join(order)} in "
                "one cell"
            )
        positions.append((number, [parts[order.index(axis)] for axis in axes]))
    return positions


def _check_not_a_total(table: Table, last: Row, points: list[list[float]]) -> None:
    """A stop may be called Total too, but it does not lie at the sum of the others."""
    number, cells = last
    if len(points) > 2 and any(map(_TOTAL.match, cells)):
        *others, total = (x for x, _ in points)
        if math.isclose(total, math.fsum(others), rel_tol=1e-3):
            raise InputError(
                f"{table.place(number)}: this row holds totals, and is no city; remove it"
            )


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


def _point_ids(
    table: Table, rows: list[Row], columns: Columns, reading: ReadContext
) -> tuple[int, list[CityId]]:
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
                return column, distinct_ids(table, labels(column))
            ids, repeat = unique_ids(label_ids(table, labels(column)))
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
                    return column, distinct_ids(table, labels(column))
    return NO_IDS, list(range(1, len(rows) + 1))


def read_pairs(table: Table, columns: Columns, reading: ReadContext) -> ProblemData:
    sample = [cells for number, cells in table.sample() if number > columns.after]

    def first_cells(column: int) -> list[str]:
        return [cell_at(cells, column) for cells in sample]

    with located(table.place(columns.after)):
        chosen = cost_column(columns.header, columns.roles, first_cells, reading)
    roles = columns.roles | {"cost": chosen}
    if len({*roles.values()}) < len(roles):
        raise InputError("--columns needs three different columns for from, to and cost")
    origin, destination, cost = (roles[role] for role in PAIR)
    places: dict[str, int] = {}
    labels: list[tuple[int, str]] = []
    ends: list[int] = []
    lines: list[int] = []
    cells_of_costs: list[str] = []
    comments: list[int] = []

    def is_road(comment: Row) -> bool:
        if len(comment[1]) == columns.width and is_amount(comment[1][cost].strip()):
            comments.append(comment[0])
        return False

    for row in table.rows(after=columns.after, comments=is_road):
        number, cells = row[0], columns.cells(table, row)
        if tuple(cells[: columns.width]) == columns.header:
            continue
        for label in (cells[origin].strip(), cells[destination].strip()):
            if label not in places:
                places[label] = places.setdefault(tidy(label), len(labels))
                if places[label] == len(labels):
                    labels.append((number, label))
                    check_size(len(labels), matrix=True)
            ends.append(places[label])
        lines.append(number)
        cells_of_costs.append(cells[cost].strip())
    if not lines:
        raise InputError(f"there are no roads below the headings of {table.place(columns.after)}")
    if comments:
        reading.doubt(
            f"{table.place(comments[0])} begins with '#', and was skipped as a comment, though it "
            "could be a road; to keep it, put its first cell in quotation marks; --as pairs "
            "confirms it"
        )
    ids = _pair_ids(table, labels, reading)
    reading.facts += describe_roles(columns.headings, roles, table.margin)
    spelling = CostSpelling.of(
        table, lambda: zip(lines, ([cell] for cell in cells_of_costs), strict=True), reading
    )
    costs = []
    for number, cell, end in zip(lines, cells_of_costs, ends[1::2], strict=True):
        try:
            costs.append(spelling.cost(cell, ids[end]))
        except InputError as error:
            raise InputError(f"{table.place(number)}: {error}") from None
    return arc_problem(ids, ends, costs, lambda index: table.place(lines[index]), reading)


def _pair_ids(table: Table, labels: list[tuple[int, str]], reading: ReadContext) -> list[CityId]:
    """A slip in a name would make a stop of its own."""
    ids = label_ids(table, labels)
    if reading.options.layout is not None:
        return ids
    first: dict[str, str] = {}
    for (number, label), city in zip(labels, ids, strict=True):
        key = label_key(unicodedata.normalize("NFKC", str(city))).removesuffix(".0").rstrip(".")
        # Codes such as "a" and "A" differ on purpose.
        if (other := first.setdefault(key, label)) != label and (len(key) > 2 or key.isdigit()):
            raise InputError(
                f"{table.place(number)}: {shown(label)} and {shown(other)} may be one stop; spell "
                "them alike, or give --as pairs if they are two"
            )
    return ids

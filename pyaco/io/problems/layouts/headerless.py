"""Judge a table by its shape, where no headings say what it holds."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.problems.layouts.columns import (
    Columns,
    has_generated_headings,
    headings_of,
    split_position,
)
from pyaco.io.problems.layouts.matrix import MatrixLayout, diagonal_of
from pyaco.io.problems.matrices import MOST_COLUMNS_BY_CHANCE
from pyaco.io.tables.cells import (
    Row,
    Table,
    cell_at,
    diagonal_mark,
    is_closed,
    is_cost,
    width,
)
from pyaco.io.tables.headings import (
    NO_IDS,
    are_generated,
    choice,
    chosen_roles,
    counts_up,
    has_repeats,
)
from pyaco.io.text.numerals import is_numeral, to_number
from pyaco.io.text.quantities import is_amount, is_quantity
from pyaco.model.values import check_size, shown

ADVICE = (
    "say which column is which, by heading or by number, as in --columns x=2,y=3 or "
    "lat=2,lon=3 or from=1,to=2,cost=3"
)
# A table with this few rows may be square, or numbered, by chance.
_FEW_ROWS = 3


@dataclass(frozen=True)
class Body:
    """The rows below a table's titles."""

    table: Table
    after: int
    header: Row | None
    declared: list[int]
    """The numbers on a line that gives the table's size."""
    sample: list[Row]
    side: bool
    """Whether the rows begin with names."""

    @cached_property
    def count(self) -> int:
        return self.table.count(self.after)

    def place(self, number: int) -> str:
        return self.table.place(number)

    @property
    def rows(self) -> list[list[str]]:
        return [cells for _, cells in self.sample]

    @property
    def firsts(self) -> list[str]:
        return [cells[0] for _, cells in self.sample]

    @property
    def width(self) -> int:
        return max(width(cells) for _, cells in self.sample)


def share_of_data(sample: list[Row]) -> tuple[float, int]:
    """How well the separator suits. "61 95,5" is two numbers sooner than a label and a 5."""
    rows = [cells for _, cells in sample[-10:]]
    scores = [1 + all(map(is_cost, cells[:20])) for cells in rows if _is_data(cells)]
    return sum(scores) / max(1, len(rows)), 0 if scores else sum(map(_has_data, rows))


def sizes_in(cells: list[str]) -> list[int]:
    return sizes if all(sizes := _whole_numbers(cells)) else []


def _whole_numbers(cells: list[str]) -> list[int]:
    """The one or two that are all that a row holds."""
    cells = cells[: width(cells)]
    whole = len(cells) <= 2 and all(cell.isascii() and cell.isdigit() for cell in cells)
    return [int(cell[:18]) for cell in cells] if whole else []


def find_body(table: Table, sample: list[Row], reading: ReadContext) -> Body | None:
    if table.separator == " " and not all(table.line(n).count("\t") > 1 for n, _ in sample[-2:]):
        sample = [(number, _with_name_joined(cells)) for number, cells in sample]
    rows = [cells for _, cells in sample]
    start, declared = 0, []
    while start < len(rows):
        below = rows[start + 1 : start + 2]
        sizes = sizes_in(rows[start]) if below else []
        if sizes and len(rows[start]) > len(sizes):
            # With blanks after it, this may be the first row of a matrix with few roads.
            count = table.count(sample[start][0])
            sizes = sizes if {*sizes} & {count, count - 1} else []
        if len(sizes) == 1 or (sizes and all(width(cells) > 2 for cells in below)):
            declared = sizes
        elif not _is_title(rows[start], below):
            break
        start += 1
    if not any(map(_has_data, rows[start:])):
        return None
    if start + 1 < len(rows) and _begins_with_headings(table, sample[start:], reading):
        start += 1
    data = sample[start:]
    after = sample[start - 1][0] if start else 0
    firsts = [cells[0] for _, cells in data]
    side = 2 * sum(not is_cost(cell, reading.options.no_road) for cell in firsts) > len(firsts)
    body = Body(table, after, None, declared, data, side)
    if start and width(rows[start - 1]) > 1 and (not declared or not sizes_in(rows[start - 1])):
        headings = headings_of(table, sample[start - 1], body.rows)
        generated = are_generated([cell for cell in headings if cell])
        # Between spaces, the words of a title are cells too.
        if table.separator != " " or generated or sum(map(bool, headings)) == body.width:
            return replace(body, header=(after, headings))
    return body


def headerless_matrix(body: Body, reading: ReadContext) -> MatrixLayout | None:
    """Where the table is square, and has the diagonal of a matrix or is said to be one."""
    rows, side = body.rows, body.side
    told = reading.options.layout == "matrix"
    most = max(map(len, rows))
    count = body.table.count(body.after, most + 2)
    if body.width - side <= count <= most - side and (body.width - side > 2 or told):
        even = len(diagonal_of(rows, side)) == 1
        if even or told or (body.width - side == count and _is_uneven_matrix(body, reading)):
            return _matrix_layout(body, side)
    if side or count < _FEW_ROWS + (not told):
        return None
    # Whole numbers may label the rows or the columns.
    if body.width - 1 <= count <= most - 1 and _are_numbers_of_stops(body.firsts):  # noqa: SIM102
        if told or _has_marked_diagonal(rows, True):
            _doubt_labels(body.firsts if body.header is None else [], "column", reading)
            return _matrix_layout(body, True)
    top = rows[0][: width(rows[0])]
    if body.header is None and len(top) == count - 1 and _are_numbers_of_stops(top):  # noqa: SIM102
        if body.width == len(top) and (told or _has_marked_diagonal(rows[1:], False)):
            _doubt_labels(top, "row", reading)
            return MatrixLayout(body.sample[0][0], len(top), False, (body.sample[0][0], top))
    return None


def bare_columns(body: Body, reading: ReadContext) -> Columns:
    """Those of points or pairs. A table whose shape leaves two readings is refused."""
    layout, rows = reading.options.layout, [cells[: width(cells)] for cells in body.rows]
    header = tuple(body.header[1]) if body.header else ()
    _check_no_position_column(body)
    if header and not are_generated([cell for cell in header if cell]) and layout is None:
        raise InputError(
            f"{body.place(body.after)}: the headings {shown(list(header))} do not say what the "
            f"table holds; {ADVICE}"
        )
    if body.width == 3 and layout != "points" and (layout == "pairs" or _are_pairs(body)):
        return Columns(body.after, {"from": 0, "to": 1, "cost": 2}, 3, header)
    indexed = header[:1] == ("",) and counts_up(body.firsts)
    settled = layout == "points" or body.declared[:1] == [body.count] or body.count > _FEW_ROWS
    numbered = body.width == 3 and not body.side and settled and counts_up(body.firsts)
    usual = sorted(map(len, rows))[(len(rows) - 1) // 2]
    shift = int(body.side or numbered or indexed)
    shift += indexed and not any(is_numeral(cell_at(cells, 1)) for cells in rows)
    if layout == "pairs" or 2 not in (body.width - shift, usual - shift):
        numbers = body.width - body.side
        raise InputError(
            f"{body.place(body.sample[0][0])}: {body.count:,} rows of {numbers:,} values are "
            f"neither two columns of coordinates nor evidently a matrix; {ADVICE}"
            + ("; --as pairs reads from, to and cost" if body.width == 3 else "")
            + ("; --as matrix reads them as costs" if numbers == body.count else "")
        )
    if layout is None and not header:
        _doubt_points(body, rows, shift, reading)
    roles = {"x": shift, "y": shift + 1} | ({"id": shift - 1} if shift else {})
    chosen = chosen_roles(header or [""] * (shift + 2), reading.options.columns, body.table.margin)
    if chosen is None or not {*chosen} <= {"id"}:
        raise missing_columns(body, reading)
    if chosen.get("id") == NO_IDS and body.table.separator == " " and body.side:
        raise InputError(f"between spaces, --columns needs x and y too; {ADVICE}")
    return Columns(body.after, roles | chosen, shift + 2, header)


def missing_columns(body: Body, reading: ReadContext) -> InputError:
    columns = reading.options.columns
    headings = body.header[1] if body.header else [""] * body.width
    for role, column in columns.items():
        if chosen_roles(headings, {role: column}, body.table.margin) is None:
            there = shown(headings) if body.header else f"{body.width:,} columns and no headings"
            return InputError(f"--columns names {shown(column)}, but the table has {there}")
    return InputError(f"--columns names too few of the columns, or ones without numbers; {ADVICE}")


def _is_data(cells: list[str]) -> bool:
    """Numbers, perhaps after a label. One other cell may be a diagonal's mark, or a fault."""
    given = [cell for cell in cells[1:20] if not is_closed(cell)]
    # A title may have a time or a distance in it, but hardly two.
    is_number = is_amount if sum(map(is_quantity, cells[:20])) > 1 else is_numeral
    numbers = sum(map(is_number, given))
    if is_number(cells[0]):
        return len(cells) > 1 and numbers >= len(given) - 1
    return numbers > 0 and numbers >= len(given) - (numbers > 1)


def _has_data(cells: list[str]) -> bool:
    """Also numbers at the end, after several labels, or a position in one cell."""
    last = "".join(cells[: width(cells)][-1:])
    return (
        _is_data(cells)
        or (len(cells) > 1 and is_numeral(last))
        or (width(cells) == 3 and is_quantity(last))
        or any(map(_is_position, cells[:20]))
    )


def _is_title(cells: list[str], below: list[list[str]]) -> bool:
    """Mostly words, so that a damaged first row is not dropped for a title."""
    given = [cell for cell in cells if not is_closed(cell)]
    alike = any(width(row) == width(cells) and not _is_data(row) for row in below)
    if _is_data(cells) or (_has_data(cells) and (alike or not below)):
        return False
    return 2 * sum(map(is_numeral, given)) < len(given)


def _is_position(cell: str) -> bool:
    return len(parts := split_position(cell)) == 2 and all(
        is_numeral(part) and not part.isdigit() for part in parts
    )


def _with_name_joined(cells: list[str]) -> list[str]:
    """Between spaces, all that stands before a point's numbers is its name."""
    numbers = len(list(itertools.takewhile(is_cost, reversed(cells))))
    words = cells[: len(cells) - numbers]
    if numbers in (2, 3) and len(words) > 1 and sum(map(is_numeral, words)) < 2:
        return [" ".join(words), *cells[-numbers:]]
    return cells


def _begins_with_headings(table: Table, sample: list[Row], reading: ReadContext) -> bool:
    (number, cells), *others = sample
    below = [row for _, row in others]
    if len(cells) > 2 and width(cells) == table.count(number, len(cells)) + 1 and cells[0]:
        return False
    if not has_generated_headings(cells, below):
        return False
    if width(cells) == 2 == width(below[0]):
        reading.doubt(
            f"{table.place(number)} was taken for the headings that pandas gives, and not for a "
            "stop at (0, 1), which would be written 0.0,1.0; --columns x=0,y=1 confirms that"
        )
    return True


def _is_uneven_matrix(body: Body, reading: ReadContext) -> bool:
    """Whether a square table is a matrix in spite of its diagonal."""
    rows = [cells[body.side :] for cells in body.rows]
    size = min(len(rows), *map(len, rows))
    if all(rows[i][j] == rows[j][i] for i in range(size) for j in range(i)):
        return body.count > _FEW_ROWS
    if body.count > MOST_COLUMNS_BY_CHANCE or _has_marked_diagonal(rows, False):
        return True
    if body.header and not body.side:
        return False
    if body.count <= _FEW_ROWS or counts_up(body.firsts):
        return False
    reading.notes.append(
        "this was read as a matrix because it is square, but its diagonal is uneven; --as matrix "
        "confirms that, and --columns x=COLUMN,y=COLUMN reads points"
    )
    return True


def _has_marked_diagonal(rows: list[list[str]], side: bool) -> bool:
    return len({*map(diagonal_mark, diagonal_of(rows, side))}) == 1


def _are_numbers_of_stops(cells: Sequence[str]) -> bool:
    return all(cell.isascii() and cell.isdigit() for cell in cells) and not has_repeats(cells)


def _doubt_labels(labels: Sequence[str], place: str, reading: ReadContext) -> None:
    """Numbers in no order may be the costs of a stop whose row or column is missing."""
    if [*labels] != sorted(labels, key=lambda label: (len(label), label)):
        reading.doubt(
            f"the first {place} was taken for the stops' ids, since the rest is square; --as "
            "matrix confirms that"
        )


def _matrix_layout(body: Body, side: bool) -> MatrixLayout:
    check_size(body.count, matrix=True)
    if body.header is None:
        return MatrixLayout(body.after, body.count, side, None)
    number, labels = body.header
    if side and len(labels) == body.count + 1:
        labels = labels[1:]
    if len(labels) != body.count:
        raise InputError(
            f"{body.place(number)}: there are {len(labels):,} labels for {body.count:,} rows"
        )
    return MatrixLayout(body.after, body.count, side, (number, labels))


def _are_pairs(body: Body) -> bool:
    """Two names and a number; or as many rows as a line of sizes gives edges."""
    seconds = [cell_at(cells, 1) for cells in body.rows]
    if body.side:
        return not any(map(is_cost, seconds))
    return body.declared[1:] == [body.count] and body.declared[0] != body.count


def _check_no_position_column(body: Body) -> None:
    for column in range(min(body.width, 100)):
        cells = [cell_at(row, column) for row in body.rows]
        if all(map(_is_position, cells)):
            headed = body.header and cell_at(body.header[1], column)
            name = headed or str(column + body.table.margin + 1)
            raise InputError(
                f"{body.place(body.sample[0][0])}: {shown(cells[0])} is a position in one cell, "
                f"but its order is not known; give --columns {choice(lat=name, lon=name)} if the "
                f"latitude comes first, {choice(lon=name, lat=name)} if not, or "
                f"{choice(x=name, y=name)}"
            )


def _doubt_points(body: Body, rows: list[list[str]], shift: int, reading: ReadContext) -> None:
    """Refuse or note what else a table of points without headings might be."""
    number = body.sample[0][0]
    if [[cell == "0" for cell in cells[shift:]] for cells in rows] == [
        [True, False],
        [False, True],
    ]:
        raise InputError(
            "this may be two points or a matrix of two cities; give --as points or --as matrix"
        )
    words = [cells[0].split() for cells in rows] if body.side else []
    if body.table.separator == " " and words and len(rows) > 2:
        if {*map(len, words)} == {2} and len({a for a, _ in words} & {b for _, b in words}) > 1:
            raise InputError(f"{body.place(number)}: these may be points or pairs; {ADVICE}")
        if len(words[0]) > 1 and {*map(len, words[1:])} == {1}:
            reading.doubt(
                f"{body.place(number)} was taken for a stop called {shown(rows[0][0])}; --as "
                "points confirms that, and --skip-lines skips a title"
            )
    elif shift and not body.side and body.count == len(rows):
        if all(cells[1] in body.firsts and cells[1] != cells[0] for cells in rows if cells[1:]):
            reading.doubt(
                "these were read as numbered points, but could be from, to and cost; choose with "
                "--as points or --as pairs"
            )
    elif not shift and len(rows) > 1 and len(sizes := _whole_numbers(rows[0])) == 2:
        _doubt_first_row(body, sizes, [cell for cells in rows[1:] for cell in cells], reading)


def _doubt_first_row(body: Body, sizes: list[int], others: list[str], reading: ReadContext) -> None:
    """Two whole numbers may be headings, or the size of the table or of the map."""
    number = body.sample[0][0]
    largest = max((abs(to_number(cell, ".") or 0) for cell in others), default=0)
    advice = f"--skip-lines {number} leaves it out, and --as points confirms it as a stop"
    if body.table.literal and sizes != [0, 1]:
        return
    if sizes == [0, 1] and largest > 10:
        raise InputError(
            f"{body.place(number)} may be the headings that pandas gives, or a stop; {advice}"
        )
    stands_out = len(others) > 4 and not any(map(str.isdigit, others)) and any(sizes)
    if sizes == [0, 1] or stands_out or (body.count > _FEW_ROWS and sizes == [body.count - 1, 2]):
        reading.doubt(
            f"{body.place(number)} was taken for a stop, but may be a size or headings; {advice}"
        )

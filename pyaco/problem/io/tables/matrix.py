"""A table of costs, with a row for each origin and a column for each destination."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyaco.errors import InputError
from pyaco.problem.io.numerals import decimal_mark, is_numeral
from pyaco.problem.io.tables.cells import Row, Table, width
from pyaco.problem.io.tables.costs import CLOSED, off_diagonal, row_costs, whole_row
from pyaco.problem.io.tables.labels import counts_up, label_key, to_ids
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, check_size, located, shown


class Frame(NamedTuple):
    after: int
    """The line that the rows follow."""
    size: int
    side: bool
    """Whether each row starts with its label."""
    top: Row | None
    """The columns' labels."""


def labelled_frame(table: Table, sample: list[Row]) -> Frame | None:
    """From the first row whose cells label the rows below it, or number the columns."""
    for index, (number, cells) in enumerate(sample[:20]):
        below = [row for _, row in sample[index + 1 :]]
        cells = cells[: width(cells)]
        if not below or not cells:
            break
        firsts = [label_key(row[0]) for row in below]
        # R, and tables separated by spaces, have no corner cell.
        for top in (cells[1:], cells):
            # One row that fits no column, such as a total, is then named in the refusal.
            strangers = len(firsts) - len({*firsts} & {*map(label_key, top)})
            if not top or strangers > (len(below) > 3 and len(top) > 2 and not is_numeral(top[0])):
                continue
            shaped = len(below[0]) > len(top) >= width(below[0]) - 1
            if shaped and _are_labels(number, cells, top, below):
                check_size(len(top), matrix=True)
                return Frame(number, len(top), True, (number, top))
        if len(cells) > 2 and counts_up(cells) and _count_is(table, number, len(cells)):
            return Frame(number, len(cells), False, (number, cells))
        if sum(map(is_numeral, cells[:20])) > max(1, len(cells[:20]) // 2):
            break
    return None


def _count_is(table: Table, after: int, count: int) -> bool:
    return sum(1 for _ in itertools.islice(table.rows(after=after, most=1), count + 1)) == count


def _are_labels(number: int, cells: list[str], top: list[str], below: list[list[str]]) -> bool:
    """The first row and column of a bare symmetric matrix agree too."""
    if not all(is_numeral(cell) or cell.lower() in CLOSED for cell in top):
        return len(below) > 1 or len(top) == 1
    if len(top) == len(cells):
        return not _has_repeats(top) and width(below[0]) > len(top)
    if is_numeral(cells[0]) or _has_repeats(top) or not all(map(str.isdigit, top)):
        return False
    diagonal = {"".join(row[place:][:1]) for place, row in enumerate(below, 1)}
    if diagonal != {cells[0]} or counts_up(top):
        return True
    raise InputError(
        f"line {number}: these numbers may be labels or costs; write 0 on the matrix's diagonal"
    )


def _has_repeats(labels: list[str]) -> bool:
    return len({*labels}) < len(labels)


def read_matrix(table: Table, frame: Frame, name: str) -> Problem:
    rows = itertools.islice(table.rows(after=frame.after, most=1), frame.size + 1)
    labels = [(number, cells[0].strip()) for number, cells in rows]
    if len(labels) > frame.size:
        raise InputError(
            f"line {labels[-1][0]}: the matrix has more rows than its {frame.size:,} columns"
        )
    if len(labels) < frame.size:
        raise InputError(f"the matrix has {frame.size:,} columns but only {len(labels):,} rows")
    ids: list[CityId] = list(range(1, frame.size + 1))
    order = list(range(frame.size))
    if frame.top:
        ids = to_ids([(frame.top[0], label) for label in frame.top[1]])
    if frame.side:
        row_ids = to_ids(labels)
        if frame.top:
            order = _columns(labels, frame.top[1])
        else:
            ids = row_ids

    mark = "."
    if _may_have_other_marks(table):
        mark = decimal_mark(_cells(table, frame, order), semicolons=table.separator == ";")
    return Problem.from_matrix(_matrix(table, frame, order, mark, ids), ids=ids, name=name)


def _may_have_other_marks(table: Table) -> bool:
    if table.separator == ",":
        return '"' in table.text
    return "," in table.text or (table.separator == ";" and "." in table.text)


def _columns(labels: list[tuple[int, str]], top: list[str]) -> list[int]:
    """For each row, the column with its label."""
    key = label_key if not _has_repeats([*map(label_key, top)]) else str
    unused = {key(label): column for column, label in enumerate(top)}
    order = []
    for number, label in labels:
        if key(label) not in unused:
            raise InputError(f"line {number}: the row {shown(label)} has no column of that name")
        order.append(unused.pop(key(label)))
    return order


def _cells(table: Table, frame: Frame, order: list[int]) -> Iterator[Row]:
    for column, (number, cells) in zip(order, table.rows(after=frame.after), strict=True):
        with located(f"line {number}"):
            costs = off_diagonal(cells[frame.side :], frame.size, column)
        yield number, costs


def _matrix(
    table: Table, frame: Frame, order: list[int], mark: str, ids: list[CityId]
) -> NDArray[np.float64]:
    matrix = np.empty((frame.size, frame.size))
    rows = table.rows(after=frame.after, most=int(frame.side))
    for place, (number, cells) in zip(order, rows, strict=True):
        del cells[: frame.side]
        # A row with no quotation marks comes unsplit, and most can be converted as they are.
        if len(cells) == 1 and frame.size > 1:
            costs = whole_row(cells[0], table.separator, mark, frame.size)
            if costs is not None:
                matrix[place] = costs
                continue
            cells = table.split(cells[0])
        with located(f"line {number}"):
            matrix[place] = row_costs(off_diagonal(cells, frame.size, place), mark, ids)
    return matrix

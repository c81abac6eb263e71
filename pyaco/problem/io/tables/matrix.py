"""A table of costs, with a row for each origin and a column for each destination."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pyaco.errors import InputError
from pyaco.problem.io.interpretation import Interpretation
from pyaco.problem.io.matrices import Matrix, matrix_problem
from pyaco.problem.io.numerals import is_numeral
from pyaco.problem.io.tables.cells import Row, Table, cell_at, width
from pyaco.problem.io.tables.costs import CostSpelling, is_cost, off_diagonal
from pyaco.problem.io.tables.headings import are_generated
from pyaco.problem.io.tables.labels import (
    counts_up,
    has_repeats,
    label_key,
    letters_key,
    matching_columns,
    to_ids,
)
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


def labelled_frame(table: Table, sample: list[Row], reading: Interpretation) -> Frame | None:
    """From the first row whose cells label the rows below it, or number the columns."""
    for index, (number, cells) in enumerate(sample[:20]):
        below = [row for _, row in sample[index + 1 :]]
        cells = cells[: width(cells)]
        if not below or not cells:
            break
        # These are cells of a table with another separator.
        if table.separator == " " and any(cell.endswith((",", ";", "|")) for cell in cells[:20]):
            continue
        firsts = [label_key(row[0]) for row in below]
        # R, and tables separated by spaces, have no corner cell.
        for top in (cells[1:], cells):
            # One row that fits no column, such as a total, is then named in the refusal.
            strangers = len(firsts) - len({*firsts} & {*map(label_key, top)})
            if not top or strangers > (len(below) > 3 and len(top) > 2 and not is_numeral(top[0])):
                continue
            shaped = len(below[0]) > len(top) >= width(below[0]) - 1
            if shaped and _are_labels((number, cells), top, below, reading):
                check_size(len(top), matrix=True)
                return Frame(number, len(top), True, (number, top))
        if len(cells) > 2 and counts_up(cells) and _numbers_a_matrix(table, (number, cells), below):
            return Frame(number, len(cells), False, (number, cells))
        if sum(map(is_numeral, cells[:20])) > max(1, len(cells[:20]) // 2):
            break
    return None


def diagonal_of(rows: list[list[str]], side: bool) -> set[str]:
    return {cell_at(cells, place) for place, cells in enumerate(rows, side)}


def _numbers_a_matrix(table: Table, row: Row, below: list[list[str]]) -> bool:
    """Not where it is the first of a few numbered points, or above columns that are no costs."""
    number, cells = row
    if max(map(width, below)) > len(cells):
        return False
    if len(cells) <= 4 and len(diagonal_of(below, False)) > 1:
        return False
    return table.count(number, len(cells) + 1) == len(cells)


def _are_labels(row: Row, top: list[str], below: list[list[str]], reading: Interpretation) -> bool:
    """The first row and column of a bare symmetric matrix agree too."""
    number, cells = row
    words = [cell for cell in top if not is_cost(cell, reading.options.no_road)]
    corner_is_diagonal = len(top) < len(cells) and diagonal_of(below, True) == {cells[0]}
    if words:
        numbers = [cell for cell in top if is_numeral(cell)]
        # The words may be marks for no road.
        if corner_is_diagonal and numbers and not counts_up(numbers):
            if is_numeral(cells[0]) or has_repeats(top):
                return False
            reading.doubt(
                f"line {number} was taken for labels, though it holds numbers too; --as matrix "
                f"confirms that, and --no-road says if {shown(words[0])} stands for no road"
            )
        return len(below) > 1 or len(top) == 1
    if len(top) == len(cells):
        return not has_repeats(top) and width(below[0]) > len(top)
    if is_numeral(cells[0]) or has_repeats(top) or not all(map(str.isdigit, top)):
        return False
    if not corner_is_diagonal or counts_up(top):
        return True
    # Nobody heads a column of labels "NA" or "inf", as one might with a blank or a dash.
    if (cells[0].isalpha() and is_cost(cells[0])) or reading.options.layout == "matrix":
        return False
    raise InputError(
        f"line {number}: these numbers may be labels or costs; --as matrix takes them for costs, "
        "and 0 on the matrix's diagonal shows that they are labels"
    )


def read_matrix(table: Table, frame: Frame, reading: Interpretation) -> Problem:
    rows = itertools.islice(table.rows(after=frame.after, most=1), frame.size + 1)
    labels = [(number, cells[0].strip()) for number, cells in rows]
    if len(labels) > frame.size:
        raise InputError(
            f"line {labels[-1][0]}: the matrix has more rows than its {frame.size:,} columns"
        )
    if len(labels) < frame.size:
        raise InputError(f"the matrix has {frame.size:,} columns but only {len(labels):,} rows")
    ids, order, source = _ids_and_order(frame, labels)
    spelling = CostSpelling.of(table, _cells(table, frame, order), reading.options.no_road)
    reading.facts += ["a matrix of costs", source]
    return matrix_problem(_matrix(table, frame, order, spelling, ids), ids, reading)


def _ids_and_order(
    frame: Frame, labels: list[tuple[int, str]]
) -> tuple[list[CityId], list[int], str]:
    """The ids by column, the column of each row, and where the ids come from."""
    in_order = list(range(frame.size))
    side = [label for _, label in labels]
    row_ids = to_ids(labels) if frame.side else list[CityId](range(1, frame.size + 1))
    by_rows = row_ids, in_order, "ids from the first column" if frame.side else "numbered from 1"
    if frame.top is None:
        return by_rows
    number, top = frame.top
    ids, source = to_ids([(number, label) for label in top]), f"ids from line {number}"
    if not frame.side:
        return ids, in_order, source
    for key in (label_key, str, letters_key):
        if order := matching_columns(side, top, key):
            if key is letters_key:
                ids = [city for _, city in sorted(zip(order, row_ids, strict=True))]
            return ids, order, source
    # Where a program numbered one side, the other has the names.
    if are_generated(top):
        return by_rows
    if are_generated(side):
        return ids, in_order, source
    keys = {*map(label_key, top)}
    line, label = next((row for row in labels if label_key(row[1]) not in keys), labels[-1])
    raise InputError(f"line {line}: the row {shown(label)} has no column of that name")


def _cells(table: Table, frame: Frame, order: list[int]) -> Iterator[Row]:
    for column, (number, cells) in zip(order, table.rows(after=frame.after), strict=True):
        with located(f"line {number}"):
            costs = off_diagonal(cells[frame.side :], frame.size, column)
        yield number, costs


def _matrix(
    table: Table, frame: Frame, order: list[int], spelling: CostSpelling, ids: list[CityId]
) -> Matrix:
    matrix = np.empty((frame.size, frame.size))
    rows = table.rows(after=frame.after, most=int(frame.side))
    for place, (number, cells) in zip(order, rows, strict=True):
        del cells[: frame.side]
        # A row with no quotation marks comes unsplit, and most can be converted as they are.
        if len(cells) == 1 and frame.size > 1:
            costs = spelling.whole_row(cells[0], table.separator, frame.size)
            if costs is not None:
                matrix[place] = costs
                continue
            cells = table.split(cells[0])
        with located(f"line {number}"):
            matrix[place] = spelling.row(off_diagonal(cells, frame.size, place), ids)
    return matrix

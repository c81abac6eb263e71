"""Tell from its content what a table holds."""

import itertools
from dataclasses import replace

from pyaco.errors import InputError
from pyaco.problem.io.numerals import is_numeral
from pyaco.problem.io.tables.cells import Row, Table, readings, width
from pyaco.problem.io.tables.costs import CLOSED
from pyaco.problem.io.tables.labels import counts_up
from pyaco.problem.io.tables.matrix import Frame, labelled_frame, read_matrix
from pyaco.problem.io.tables.points import Columns, named_columns, read_points
from pyaco.problem.problem import Problem
from pyaco.problem.values import check_size, shown

_ADVICE = (
    "name the columns x and y, or lat and lon, in a row above them; or give a square matrix of "
    "costs, with the same labels along the top and down the side"
)
# A table with this few rows may be square by chance.
_FEW_ROWS = 3


def read_table(text: str, name: str) -> Problem:
    samples = [_without_margin(table) for table in readings(text)]
    for table, sample in samples:
        if frame := labelled_frame(table, sample):
            return read_matrix(table, frame, name)
    for comments in (False, True):
        for table, sample in samples:
            if columns := named_columns(table.sample(comments=True) if comments else sample):
                return read_points(table, columns, name)
    table, sample = max(samples, key=lambda each: _share_of_data(each[1]))
    return _read_bare(table, sample, name)


def _without_margin(table: Table) -> tuple[Table, list[Row]]:
    sample = table.sample()
    margin = min((len(cells) - width(cells[::-1]) for _, cells in sample), default=0)
    return replace(table, margin=margin), [(number, cells[margin:]) for number, cells in sample]


def _is_data(cells: list[str]) -> bool:
    """Numbers, perhaps after a label. One other cell may be a diagonal's mark, or a fault."""
    given = [cell for cell in cells[1:20] if cell.lower() not in CLOSED]
    numbers = sum(map(is_numeral, given))
    if is_numeral(cells[0]):
        return len(cells) > 1 and numbers >= len(given) - 1
    return numbers > 0 and numbers >= len(given) - (numbers > 1)


def _share_of_data(sample: list[Row]) -> float:
    """Rows that are all numbers count most: "61 95,5" is not a label and a 5."""
    scores = [
        1 + all(is_numeral(cell) for cell in cells[:20] if cell)
        for _, cells in sample[-10:]
        if _is_data(cells)
    ]
    return sum(scores) / max(1, len(sample[-10:]))


def _is_title(cells: list[str]) -> bool:
    """Mostly words, so that a damaged first row is not dropped for a title."""
    given = [cell for cell in cells if cell]
    return not _is_data(cells) and 2 * sum(map(is_numeral, given)) < len(given)


def _read_bare(table: Table, sample: list[Row], name: str) -> Problem:
    """A table with no known headings is judged by its shape."""
    titles = list(itertools.takewhile(lambda row: _is_title(row[1]), sample))
    data = sample[len(titles) :]
    if not any(_is_data(cells) for _, cells in data):
        raise InputError(f"this is not a TSPLIB file, or a table that pyaco knows; {_ADVICE}")
    after = data[0][0] - 1
    firsts = [cells[0] for _, cells in data]
    labelled = 2 * sum(not is_numeral(cell) and cell.lower() not in CLOSED for cell in firsts)
    side = labelled > len(firsts)
    columns = max(width(cells) for _, cells in data) - side
    count = sum(1 for _ in itertools.islice(table.rows(after=after, most=1), 10**6))
    header = titles[-1] if titles and width(titles[-1][1]) > 1 else None
    if header and table.separator == " " and width(header[1]) != columns + side:
        header = None

    if columns > 2 and columns <= count <= max(len(cells) for _, cells in data) - side:
        diagonal = {"".join(cells[row + side :][:1]) for row, (_, cells) in enumerate(data)}
        if columns == count > _FEW_ROWS or len(diagonal) == 1:
            check_size(count, matrix=True)
            return read_matrix(table, _frame(table, header, after, count, side), name)
    if header:
        raise InputError(
            f"line {header[0]}: the headings {shown(header[1][: width(header[1])])} do not say "
            f"what the table holds; {_ADVICE}"
        )
    numbered = columns == 3 and not side and count > _FEW_ROWS and counts_up(firsts)
    rows = [cells[: width(cells)] for _, cells in data]
    zeros = [[cell == "0" for cell in cells[side:]] for cells in rows]
    if zeros == [[True, False], [False, True]]:
        raise InputError(f"this may be two points or a matrix of two cities; {_ADVICE}")
    usual = sorted(map(len, rows))[(len(rows) - 1) // 2] - side
    if numbered or 2 in (columns, usual):
        shift = int(side or numbered)
        ids = (0,) if shift else ()
        return read_points(table, Columns(after, "plane", (shift, shift + 1), shift + 2, ids), name)
    raise InputError(
        f"line {after + 1}: {count:,} rows of {columns:,} numbers are neither two columns of "
        f"coordinates nor evidently a matrix; {_ADVICE}"
    )


def _frame(table: Table, header: Row | None, after: int, count: int, side: bool) -> Frame:
    if header is None:
        return Frame(after, count, side, None)
    number, cells = header
    labels = cells[: width(cells)]
    if side and len(labels) == count + 1:
        del labels[0]
    if len(labels) != count:
        raise InputError(f"line {number}: there are {len(labels):,} labels for {count:,} rows")
    return Frame(after, count, side, (number, labels))

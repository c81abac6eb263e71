"""A table of costs: a whole matrix, or half of one written as a triangle (a mileage chart)."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.problems.matrices import matrix_problem
from pyaco.io.tables.cells import (
    CostSpelling,
    Row,
    Table,
    cell_at,
    diagonal_mark,
    distinct_ids,
    is_cost,
    off_diagonal,
    width,
)
from pyaco.io.tables.headings import (
    are_generated,
    counts_up,
    has_repeats,
    label_key,
    letters_key,
    matching_columns,
    role_of,
)
from pyaco.io.text.quantities import is_amount
from pyaco.model.arrays import Matrix, ProblemData
from pyaco.model.values import CityId, check_size, located, shown

_MOST_ROWS_ABOVE = 20


class MatrixLayout(NamedTuple):
    after: int
    """The line that the rows follow."""
    size: int
    side: bool
    """Whether each row starts with its label."""
    top: Row | None
    """The columns' labels."""


def labelled_matrix(table: Table, sample: list[Row], reading: ReadContext) -> MatrixLayout | None:
    """From the first row whose cells label the rows below it, or number the columns."""
    for index, (number, cells) in enumerate(sample[:20]):
        below = [row for _, row in sample[index + 1 :]]
        cells = cells[: width(cells)]
        if not below or not cells:
            break
        # Below such headings, a short list of pairs can look like labels and their rows.
        if _heads_pairs(cells, below):
            break
        # These are cells of a table with another separator.
        if table.separator == " " and any(cell.endswith((",", ";", "|")) for cell in cells[:20]):
            continue
        firsts = [label_key(row[0]) for row in below]
        # R, and tables separated by spaces, have no corner cell.
        for top in (cells[1:], cells):
            # One row that fits no column, such as a total, is then named in the refusal.
            unmatched = len(firsts) - len({*firsts} & {*map(label_key, top)})
            if not top or unmatched > (len(below) > 3 and len(top) > 2 and not is_amount(top[0])):
                continue
            shaped = len(below[0]) > len(top) >= width(below[0]) - 1
            if shaped and _are_labels(table, (number, cells), top, below, reading):
                check_size(len(top), matrix=True)
                return MatrixLayout(number, len(top), True, (number, top))
        if len(cells) > 2 and counts_up(cells) and _numbers_a_matrix(table, (number, cells), below):
            return MatrixLayout(number, len(cells), False, (number, cells))
        if sum(map(is_amount, cells[:20])) > max(1, len(cells[:20]) // 2):
            break
    return None


def _heads_pairs(cells: list[str], below: list[list[str]]) -> bool:
    """Stops may be called Start and End too, but then they label the rows below."""
    if not 2 < len(cells) < 50 or not all(cells) or not {"from", "to"} <= {*map(role_of, cells)}:
        return False
    return label_key(below[0][0]) not in ("", *map(label_key, cells)) and width(below[0]) <= len(
        cells
    )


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


def _are_labels(
    table: Table, row: Row, top: list[str], below: list[list[str]], reading: ReadContext
) -> bool:
    """The first row and column of a bare symmetric matrix agree too."""
    number, cells = row
    words = [cell for cell in top if not is_cost(cell, reading.options.no_road)]
    corner_is_diagonal = len(top) < len(cells) and diagonal_of(below, True) == {cells[0]}
    if words:
        numbers = [cell for cell in top if is_amount(cell)]
        # A short list of pairs has names where a matrix has its first costs.
        if numbers and not any(is_cost(cell_at(row, 1), reading.options.no_road) for row in below):
            return False
        # The words may be marks for no road.
        if corner_is_diagonal and numbers and not counts_up(numbers):
            if is_amount(cells[0]) or has_repeats(top):
                return False
            reading.doubt(
                f"{table.place(number)} was taken for labels, though it holds numbers too; --as "
                f"matrix confirms that, and --no-road says if {shown(words[0])} stands for no road"
            )
        return len(below) > 1 or len(top) == 1
    if len(top) == len(cells):
        return not has_repeats(top) and width(below[0]) > len(top)
    if is_amount(cells[0]) or has_repeats(top) or not all(map(str.isdigit, top)):
        return False
    if not corner_is_diagonal or counts_up(top):
        return True
    # Nobody heads a column of labels "NA" or "inf", as one might with a blank or a dash.
    if (cells[0].isalpha() and is_cost(cells[0])) or reading.options.layout == "matrix":
        return False
    raise InputError(
        f"{table.place(number)}: these numbers may be labels or costs; --as matrix takes them for "
        "costs, and 0 on the matrix's diagonal shows that they are labels"
    )


def read_matrix(table: Table, layout: MatrixLayout, reading: ReadContext) -> ProblemData:
    rows = itertools.islice(table.rows(after=layout.after, most=1), layout.size + 1)
    labels = [(number, cells[0].strip()) for number, cells in rows]
    if len(labels) > layout.size:
        raise InputError(
            f"{table.place(labels[-1][0])}: the matrix has more rows than its {layout.size:,} "
            "columns"
        )
    if len(labels) < layout.size:
        raise InputError(f"the matrix has {layout.size:,} columns but only {len(labels):,} rows")
    ids, order, source = _ids_and_order(table, layout, labels)
    reading.facts += ["a matrix of costs", source]
    if not (layout.top or layout.side):
        reading.id_source = "numbered"
    spelling = CostSpelling.of(table, lambda: _cells(table, layout, order), reading)
    return matrix_problem(_matrix(table, layout, order, spelling, ids), ids, reading)


def _ids_and_order(
    table: Table, layout: MatrixLayout, labels: list[tuple[int, str]]
) -> tuple[list[CityId], list[int], str]:
    """The ids by column, the column of each row, and where the ids come from."""
    in_order = list(range(layout.size))
    side = [label for _, label in labels]
    row_ids = (
        distinct_ids(table, labels) if layout.side else list[CityId](range(1, layout.size + 1))
    )
    by_rows = row_ids, in_order, "ids from the first column" if layout.side else "numbered from 1"
    if layout.top is None:
        return by_rows
    number, top = layout.top
    ids, source = (
        distinct_ids(table, [(number, label) for label in top]),
        f"ids from {table.place(number)}",
    )
    if not layout.side:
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
    raise InputError(f"{table.place(line)}: the row {shown(label)} has no column of that name")


def _cells(table: Table, layout: MatrixLayout, order: list[int]) -> Iterator[Row]:
    for column, (number, cells) in zip(order, table.rows(after=layout.after), strict=True):
        with located(table.place(number)):
            costs = off_diagonal(cells[layout.side :], layout.size, column)
        yield number, costs


def _matrix(
    table: Table, layout: MatrixLayout, order: list[int], spelling: CostSpelling, ids: list[CityId]
) -> Matrix:
    matrix = np.empty((layout.size, layout.size))
    rows = table.rows(after=layout.after, most=int(layout.side))
    for place, (number, cells) in zip(order, rows, strict=True):
        del cells[: layout.side]
        # A row with no quotation marks comes unsplit, and most can be converted as they are.
        if len(cells) == 1 and layout.size > 1:
            costs = spelling.whole_row(cells[0], table.separator, layout.size)
            if costs is not None:
                matrix[place] = costs
                continue
            cells = table.split(cells[0])
        with located(table.place(number)):
            matrix[place] = spelling.row(off_diagonal(cells, layout.size, place), ids)
    return matrix


class Triangle(NamedTuple):
    start: int
    """The line of its first row."""
    lower: bool
    labels: str
    """Where a row's label stands: "first", "last" (on the diagonal) or "" (nowhere)."""
    top: Row | None

    def split(self, cells: list[str]) -> tuple[str, list[str]]:
        """The label and the costs, without the blanks that stand for the other half."""
        cells, label = cells[: width(cells)], ""
        if not self.lower:
            cells = _from_first_given(cells)
        if self.labels:
            label = cells.pop(0 if self.labels == "first" else -1).strip()
        return label, cells if self.lower else _from_first_given(cells)


def find_triangle(sample: list[Row]) -> Triangle | None:
    """From rows that each have one cost more, or one less, than the row above."""
    if len({sum(map(bool, cells)) for _, cells in sample[-3:]}) < 2:
        return None
    for start in range(min(_MOST_ROWS_ABOVE, len(sample) - 2)):
        rows = [cells for _, cells in sample[start:]]
        top = sample[start - 1] if start and width(sample[start - 1][1]) > 1 else None
        if start > 1 and sum(map(is_amount, sample[start - 2][1][:20])) > 1:
            break
        above = [cell for cell in top[1] if cell] if top else []
        # Numbers above the triangle are its labels, or else it is the foot of a whole matrix.
        costs_above = sum(map(is_amount, above[:20])) > 1 and not counts_up(above)
        if costs_above and is_amount(sample[start - 1][1][0]) and above[0] != rows[0][0]:
            break
        for lower, labels in itertools.product((True, False), ("first", "last", "")):
            if costs_above and (
                labels != "first" or not {row[0] for row in rows[1:-1]} <= {*above}
            ):
                continue
            triangle = Triangle(sample[start][0], lower, labels, top)
            if (lower or labels != "last") and _is_triangle(triangle, rows):
                return triangle
    return None


def read_triangle(table: Table, triangle: Triangle, reading: ReadContext) -> ProblemData:
    def rows() -> Iterator[tuple[int, str, list[str]]]:
        for number, cells in table.rows(after=triangle.start - 1):
            yield number, *triangle.split(cells)

    check_size(table.count(triangle.start - 1), matrix=True)
    labels, counts, edge = [], [], set[str]()
    for number, label, costs in rows():
        labels.append((number, label))
        counts.append(len(costs))
        edge.update(map(diagonal_mark, costs[-1:] if triangle.lower else costs[:1]))
    _check_counts(table, triangle, labels, counts)
    ids, diagonal = _triangle_ids(table, triangle, labels, min(counts), edge, reading)
    size = len(ids)
    check_size(size, matrix=True)

    def arcs(costs: list[str]) -> tuple[int, slice, list[str]]:
        """The row of the matrix, its columns, and their cells."""
        count = len(costs) - diagonal
        if triangle.lower:
            return count, slice(0, count), costs[:count]
        return size - 1 - count, slice(size - count, size), costs[diagonal:]

    reading.facts.append("a triangle of costs")
    spelling = CostSpelling.of(table, lambda: ((n, arcs(row)[2]) for n, _, row in rows()), reading)
    matrix = np.zeros((size, size))
    for number, _, costs in rows():
        row, columns, given = arcs(costs)
        with located(table.place(number)):
            matrix[row, columns] = matrix[columns, row] = spelling.row(given, ids[columns])
    if not triangle.labels and not triangle.top:
        reading.id_source = "numbered"
        reading.facts.append("numbered from 1")
    return matrix_problem(matrix, ids, reading, whole=True)


def _from_first_given(cells: list[str]) -> list[str]:
    return cells[len(cells) - width(cells[::-1]) :]


def _is_triangle(triangle: Triangle, rows: list[list[str]]) -> bool:
    labels, costs = zip(*map(triangle.split, rows), strict=True)
    counts = [*map(len, costs)]
    step = 1 if triangle.lower else -1
    # One faulty row among many is then named in the refusal.
    faults = sum(count != counts[0] + step * k for k, count in enumerate(counts))
    if faults > (len(rows) > 5) or counts[1] != counts[0] + step:
        return False
    if triangle.lower and counts[0] > 1:
        return False
    cells = [cell for row in costs for cell in (row[:-1] if triangle.lower else row[1:])[:20]]
    if 2 * sum(map(is_amount, cells)) <= len(cells) or (costs[0] and not _is_edge(triangle, costs)):
        return False
    if not triangle.labels:
        return all(is_cost(row[0] if triangle.lower else row[-1]) for row in costs[1:-1])
    if 2 * sum(not is_cost(label) for label in labels) > len(labels):
        return not has_repeats(labels[:3])
    if triangle.labels == "last" or has_repeats(labels):
        return False
    if triangle.top:
        return {*labels[1:-1]} <= {*triangle.top[1]}
    # Without a diagonal to show the number of stops, these might be costs along a line.
    edge = {diagonal_mark(row[-1 if triangle.lower else 0]) if row else "" for row in costs}
    return counts_up(labels) and edge == {"0"}


def _is_edge(triangle: Triangle, costs: tuple[list[str], ...]) -> bool:
    """Whether the first row begins the triangle, and is no count or headings above it."""
    place = -1 if triangle.lower else 0
    first, second = (diagonal_mark(row[place]) for row in costs[:2])
    if first == second:
        return is_cost(costs[0][place]) or costs[0][place] == costs[1][place]
    return "0" not in (first, second) and all(map(is_cost, costs[0][:20]))


def _check_counts(
    table: Table, triangle: Triangle, labels: list[tuple[int, str]], counts: list[int]
) -> None:
    for index, ((number, _), count) in enumerate(zip(labels, counts, strict=True)):
        expected = counts[0] + (index if triangle.lower else -index)
        if count != expected:
            raise InputError(
                f"{table.place(number)}: there are {count:,} costs where the triangle has "
                f"{expected:,}; write NA for a road that is missing"
            )
    if min(counts) > 1:
        raise InputError(f"{table.place(labels[-1][0])}: the triangle is cut off after this row")


def _triangle_ids(
    table: Table,
    triangle: Triangle,
    labels: list[tuple[int, str]],
    shortest: int,
    edge: set[str],
    reading: ReadContext,
) -> tuple[list[CityId], bool]:
    """The ids, and whether the rows include the diagonal."""
    top = []
    if triangle.top:
        number, cells = triangle.top
        top = [(number, cell) for cell in cells if cell]
    even = shortest > 0 and len(edge) == 1
    marked = even and edge == {"0"}
    if not triangle.labels:
        diagonal = marked or (even and len(top) == len(labels))
        size = len(labels) + 1 - diagonal
        if even and not diagonal and not top:
            reading.doubt(
                "every row ends at the diagonal with one number, which was taken for a cost; "
                "write 0 if that is the diagonal itself, or confirm this with --as matrix"
            )
        if top and len(top) != size:
            raise InputError(
                f"{table.place(top[0][0])}: there are {len(top):,} labels for {size:,} stops"
            )
        return (distinct_ids(table, top) if top else list(range(1, size + 1))), diagonal
    keys = {label_key(label) for _, label in labels}
    if shortest == 0 or marked or (even and keys >= {label_key(cell) for _, cell in top[1:]}):
        _check_order(table, top, labels)
        return distinct_ids(table, labels), shortest > 0
    # A chart leaves out the row that would be empty, whose stop is then among the headings.
    if not triangle.lower:
        missing = top[-1:]
    else:
        before = [k for k, (_, cell) in enumerate(top) if label_key(cell) in keys][:1]
        missing = top[before[0] - 1 : before[0]] if before else []
    if not missing or label_key(missing[0][1]) in keys:
        raise InputError(
            f"{table.place(triangle.start)}: this triangle has no diagonal, so it joins one stop "
            "more than it names; add a row with only the name of the "
            f"{'first' if triangle.lower else 'last'}"
        )
    labels = missing + labels if triangle.lower else labels + missing
    _check_order(table, top, labels)
    return distinct_ids(table, labels), False


def _check_order(table: Table, top: list[tuple[int, str]], labels: list[tuple[int, str]]) -> None:
    places = {label_key(label): place for place, (_, label) in enumerate(labels)}
    order = [places[key] for _, cell in top if (key := label_key(cell)) in places]
    if order != sorted(order):
        raise InputError(
            f"{table.place(top[0][0])}: the triangle's columns are not in the order of its rows"
        )

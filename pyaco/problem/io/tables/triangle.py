"""Half a matrix, written as a triangle: a mileage chart."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pyaco.errors import InputError
from pyaco.problem.io.interpretation import Interpretation
from pyaco.problem.io.matrices import matrix_problem
from pyaco.problem.io.numerals import is_numeral
from pyaco.problem.io.tables.cells import Row, Table, width
from pyaco.problem.io.tables.costs import CostSpelling, diagonal_mark, is_cost
from pyaco.problem.io.tables.labels import counts_up, has_repeats, label_key, to_ids
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, check_size, located

_MOST_ROWS_ABOVE = 20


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
        if start > 1 and sum(map(is_numeral, sample[start - 2][1][:20])) > 1:
            break
        above = [cell for cell in top[1] if cell] if top else []
        # Numbers above the triangle are its labels, or else it is the foot of a whole matrix.
        costs_above = sum(map(is_numeral, above[:20])) > 1 and not counts_up(above)
        if costs_above and is_numeral(sample[start - 1][1][0]) and above[0] != rows[0][0]:
            break
        for lower, labels in itertools.product((True, False), ("first", "last", "")):
            if costs_above and (
                labels != "first" or not {row[0] for row in rows[1:-1]} <= {*above}
            ):
                continue
            triangle = Triangle(sample[start][0], lower, labels, top)
            if (lower or labels != "last") and _fits(triangle, rows):
                return triangle
    return None


def read_triangle(table: Table, triangle: Triangle, reading: Interpretation) -> Problem:
    def rows() -> Iterator[tuple[int, str, list[str]]]:
        for number, cells in table.rows(after=triangle.start - 1):
            yield number, *triangle.split(cells)

    check_size(table.count(triangle.start - 1), matrix=True)
    labels, counts, edge = [], [], set[str]()
    for number, label, costs in rows():
        labels.append((number, label))
        counts.append(len(costs))
        edge.update(map(diagonal_mark, costs[-1:] if triangle.lower else costs[:1]))
    _check_counts(triangle, labels, counts)
    ids, diagonal = _stops(triangle, labels, min(counts), edge, reading)
    size = len(ids)
    check_size(size, matrix=True)

    def arcs(costs: list[str]) -> tuple[int, slice, list[str]]:
        """The row of the matrix, its columns, and their cells."""
        count = len(costs) - diagonal
        if triangle.lower:
            return count, slice(0, count), costs[:count]
        return size - 1 - count, slice(size - count, size), costs[diagonal:]

    cells = ((number, arcs(costs)[2]) for number, _, costs in rows())
    spelling = CostSpelling.of(table, cells, reading.options.no_road)
    matrix = np.zeros((size, size))
    for number, _, costs in rows():
        row, columns, given = arcs(costs)
        with located(f"line {number}"):
            matrix[row, columns] = matrix[columns, row] = spelling.row(given, ids[columns])
    reading.facts.append("a triangle of costs")
    if not triangle.labels and not triangle.top:
        reading.facts.append("numbered from 1")
    return matrix_problem(matrix, ids, reading, whole=True)


def _from_first_given(cells: list[str]) -> list[str]:
    return cells[len(cells) - width(cells[::-1]) :]


def _fits(triangle: Triangle, rows: list[list[str]]) -> bool:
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
    if 2 * sum(map(is_numeral, cells)) <= len(cells) or (
        costs[0] and not _is_edge(triangle, costs)
    ):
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


def _check_counts(triangle: Triangle, labels: list[tuple[int, str]], counts: list[int]) -> None:
    for index, ((number, _), count) in enumerate(zip(labels, counts, strict=True)):
        expected = counts[0] + (index if triangle.lower else -index)
        if count != expected:
            raise InputError(
                f"line {number}: there are {count:,} costs where the triangle has {expected:,}; "
                "write NA for a road that is missing"
            )
    if min(counts) > 1:
        raise InputError(f"line {labels[-1][0]}: the triangle is cut off after this row")


def _stops(
    triangle: Triangle,
    labels: list[tuple[int, str]],
    shortest: int,
    edge: set[str],
    reading: Interpretation,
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
            raise InputError(f"line {top[0][0]}: there are {len(top):,} labels for {size:,} stops")
        return (to_ids(top) if top else list(range(1, size + 1))), diagonal
    keys = {label_key(label) for _, label in labels}
    if shortest == 0 or marked or (even and keys >= {label_key(cell) for _, cell in top[1:]}):
        _check_order(top, labels)
        return to_ids(labels), shortest > 0
    # A chart leaves out the row that would be empty, whose stop is then among the headings.
    if not triangle.lower:
        missing = top[-1:]
    else:
        before = [k for k, (_, cell) in enumerate(top) if label_key(cell) in keys][:1]
        missing = top[before[0] - 1 : before[0]] if before else []
    if not missing or label_key(missing[0][1]) in keys:
        raise InputError(
            f"line {triangle.start}: this triangle has no diagonal, so it joins one stop more than "
            f"it names; add a row with only the name of the {'first' if triangle.lower else 'last'}"
        )
    labels = missing + labels if triangle.lower else labels + missing
    _check_order(top, labels)
    return to_ids(labels), False


def _check_order(top: list[tuple[int, str]], labels: list[tuple[int, str]]) -> None:
    places = {label_key(label): place for place, (_, label) in enumerate(labels)}
    order = [places[key] for _, cell in top if (key := label_key(cell)) in places]
    if order != sorted(order):
        raise InputError(
            f"line {top[0][0]}: the triangle's columns are not in the order of its rows"
        )

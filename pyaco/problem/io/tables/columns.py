"""Where in a table the columns of points or of pairs are."""

import re
from typing import NamedTuple

from pyaco.errors import InputError
from pyaco.problem.io.numerals import is_numeral, is_plain
from pyaco.problem.io.options import ReadOptions
from pyaco.problem.io.tables.cells import Row, Table, cell_at, width
from pyaco.problem.io.tables.costs import is_closed, is_cost
from pyaco.problem.io.tables.headings import Roles, are_generated, chosen_roles, find_roles
from pyaco.problem.io.tables.labels import counts_up
from pyaco.problem.values import located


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
                f"line {number}: there are {width(cells)} cells for {self.width} columns; a "
                "name or a number that holds the separator needs quotation marks"
            )
        if len(cells) >= self.width:
            return cells
        if table.separator == " ":
            raise InputError(
                f"line {number}: a cell is missing, and spaces do not show which; if headings "
                "hold spaces, give the columns by number, as in --columns x=2,y=3"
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
        with located(f"line {row[0]}"):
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
    return is_numeral(cell) or re.match(r"(?i)(?:point\s*)?[(\[]?\s*-?[0-9]", cell) is not None

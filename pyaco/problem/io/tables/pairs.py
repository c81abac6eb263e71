"""A table with a row for each road: from, to and the cost."""

import unicodedata

from pyaco.errors import InputError
from pyaco.problem.io.arc_lists import arc_problem
from pyaco.problem.io.interpretation import Interpretation
from pyaco.problem.io.numerals import is_numeral
from pyaco.problem.io.options import PAIR
from pyaco.problem.io.tables.cells import Row, Table, cell_at
from pyaco.problem.io.tables.columns import Columns
from pyaco.problem.io.tables.costs import CostSpelling
from pyaco.problem.io.tables.headings import cost_column, describe_roles
from pyaco.problem.io.tables.labels import label_ids, label_key
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, check_size, located, shown, tidy


def read_pairs(table: Table, columns: Columns, reading: Interpretation) -> Problem:
    sample = [cells for number, cells in table.sample() if number > columns.after]

    def is_numeric(column: int) -> bool:
        return any(is_numeral(cell_at(cells, column)) for cells in sample)

    with located(f"line {columns.after}"):
        roles = columns.roles | {"cost": cost_column(columns.header, columns.roles, is_numeric)}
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
        if len(comment[1]) == columns.width and is_numeral(comment[1][cost].strip()):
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
        raise InputError(f"there are no roads below the headings of line {columns.after}")
    if comments:
        reading.doubt(
            f"line {comments[0]} begins with '#', and was skipped as a comment, though it could be "
            "a road; to keep it, put its first cell in quotation marks; --as pairs confirms it"
        )
    ids = _ids(labels, reading)
    rows = ((number, [cell]) for number, cell in zip(lines, cells_of_costs, strict=True))
    spelling = CostSpelling.of(table, rows, reading.options.no_road)
    costs = []
    for number, cell, end in zip(lines, cells_of_costs, ends[1::2], strict=True):
        try:
            costs.append(spelling.cost(cell, ids[end]))
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    reading.facts += describe_roles(columns.headings, roles, table.margin)
    return arc_problem(ids, ends, costs, lambda index: f"line {lines[index]}", reading)


def _ids(labels: list[tuple[int, str]], reading: Interpretation) -> list[CityId]:
    """A slip in a name would make a stop of its own."""
    ids = label_ids(labels)
    if reading.options.layout is not None:
        return ids
    first: dict[str, str] = {}
    for (number, label), city in zip(labels, ids, strict=True):
        key = label_key(unicodedata.normalize("NFKC", str(city))).removesuffix(".0").rstrip(".")
        # Codes such as "a" and "A" differ on purpose.
        if (other := first.setdefault(key, label)) != label and (len(key) > 2 or key.isdigit()):
            raise InputError(
                f"line {number}: {shown(label)} and {shown(other)} may be one stop; spell them "
                "alike, or give --as pairs if they are two"
            )
    return ids

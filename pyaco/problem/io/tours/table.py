"""A tour as a table with a row for each stop, or as a bare list of ids."""

import csv
import io
import itertools
from collections.abc import Sequence

from pyaco.errors import InputError
from pyaco.problem.io.tables.cells import Table, readings
from pyaco.problem.io.tables.headings import ID_HEADINGS, heading
from pyaco.problem.metrics import AXES
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, located, plain, shown, tidy

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_GUARDED = ("=", "+", "-", "@", "'")

_Word = tuple[int, str]


def csv_text(problem: Problem, tour: Sequence[CityId], length: float, closed: bool) -> str:
    costs = problem.costs
    points = costs.coordinates()
    positions = [()] * problem.size if points is None else points.tolist()
    slots = problem.tour_slots(tour)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["order", "id", *AXES.get(costs.metric or "", ()), "cost_to_next"])
    for order, (slot, following) in enumerate(itertools.pairwise([*slots, slots[0]]), 1):
        leg = 0 if slot == following else plain(costs.cost(slot, following))
        cells = [order, _cell(problem.ids[slot]), *map(plain, positions[slot])]
        writer.writerow([*cells, leg if closed or order < len(slots) else ""])
    return text.getvalue()


def _cell(city: CityId) -> CityId:
    if isinstance(city, int):
        return city
    name = city.replace("\r", "\n")
    return f"'{name}" if name.lstrip().startswith(_GUARDED) else name


def read_csv(text: str, problem: Problem) -> list[CityId]:
    names = {tidy(str(_cell(city))): city for city in problem.ids}
    if len(names) < problem.size:
        raise InputError("two of the problem's ids look alike in a table; give the tour as JSON")
    names = {str(city): city for city in problem.ids} | names
    # Under the separator NUL, which no text has, a line is one name, commas and all.
    tables = [*readings(text), Table(text, "\0")]
    words = next(filter(None, map(_id_column, tables)), None)
    if words is None:
        words = _cells(max(tables, key=lambda table: _fit(table, names)))
    tour = []
    for number, word in words:
        if (city := names.get(tidy(word))) is None:
            with located(f"line {number}"):
                city = problem.find_city(word)
        tour.append(city)
    return tour


def _fit(table: Table, names: dict[str, CityId]) -> int:
    return sum(1 if cell in names else -1 for _, row in table.sample() for cell in row if cell)


def _cells(table: Table) -> list[_Word]:
    return [(number, cell.strip()) for number, row in table.rows() for cell in row if cell.strip()]


def _id_column(table: Table) -> list[_Word] | None:
    """In the order of the column "order" if there is one, so that the rows may be sorted."""
    for line, cells in table.sample():
        titles = [heading(cell) for cell in cells]
        known = [title for title in (*ID_HEADINGS, "tour") if title in titles]
        if not known or not {"id", "name", "order", "tour"} & {*titles}:
            continue
        if table.separator == " " and len(titles) > 1 and titles[0] != "order":
            continue
        rows = [(number, row + [""] * len(titles)) for number, row in table.rows(after=line)]
        if "order" in titles:
            rows = _in_order(rows, titles.index("order"))
        return [(number, row[titles.index(known[0])].strip()) for number, row in rows]
    return None


def _in_order(rows: list[tuple[int, list[str]]], column: int) -> list[tuple[int, list[str]]]:
    placed: dict[float, tuple[int, list[str]]] = {}
    for number, row in rows:
        order = row[column].strip().replace(",", ".")
        if not (order.isascii() and order.replace(".", "", 1).isdigit()) or float(order) in placed:
            raise InputError(f"line {number}: the order {shown(order)} is repeated or no number")
        placed[float(order)] = number, row
    return [placed[order] for order in sorted(placed)]

"""A tour as a table with a row for each stop."""

import csv
import io

from pyaco.errors import InputError
from pyaco.problem.io.tables.cells import Table, readings
from pyaco.problem.io.tables.headings import ID_HEADINGS, heading
from pyaco.problem.io.tours.edge_list import Word
from pyaco.problem.io.tours.itinerary import Itinerary
from pyaco.problem.io.tours.list_tour import read_list
from pyaco.problem.io.tours.words import CityLookup, guarded
from pyaco.problem.metrics import AXES
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, plain, shown


def csv_text(itinerary: Itinerary) -> str:
    """The order, id, coordinates and next leg of each stop."""
    stops, points = itinerary.stops, itinerary.points
    positions = [()] * len(stops) if points is None else points.tolist()
    legs = [*map(plain, itinerary.legs), ""]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["order", "id", *AXES.get(itinerary.metric or "", ()), "cost_to_next"])
    for index, city in enumerate(stops):
        writer.writerow([index + 1, guarded(city), *map(plain, positions[index]), legs[index]])
    return text.getvalue()


def read_csv(text: str, problem: Problem) -> list[CityId]:
    """The column of ids, or failing that the text as a list."""
    cities = CityLookup(problem)
    # Under the separator NUL, which no text has, a line is one name, commas and all.
    tables = [*readings(text), Table(text, "\0")]
    columns = (_id_column(table, cities) for table in tables)
    if (column := next(filter(None, columns), None)) is None:
        return read_list(tables, cities)
    title, words = column
    return cities.by_id(words) if title in ("id", "name") else cities.by_id_or_place(words)


def _id_column(table: Table, cities: CityLookup) -> tuple[str, list[Word]] | None:
    """Its heading and cells, by the column "order" if there is one, so that rows may be sorted."""
    sample = table.sample()
    for line, cells in sample:
        titles = [heading(cell) for cell in cells]
        known = [title for title in (*ID_HEADINGS, "tour") if title in titles]
        if not known or not {"id", "name", "order", "tour"} & {*titles}:
            known = [] if known else _path_headings(cells, sample[-1][1], cities)
        # One row under "Tour:" is a list.
        if not known or (titles == ["tour"] and [row[0] for row in sample[-2:-1]] == [line]):
            continue
        if table.separator == " " and len(titles) > 1 and titles[0] != "order":
            continue
        rows = [(number, row + [""] * len(titles)) for number, row in table.rows(after=line)]
        if "order" in titles:
            rows = _in_order(rows, titles.index("order"))
        column = titles.index(known[0])
        return known[0], [(number, row[column].strip()) for number, row in rows]
    return None


def _path_headings(cells: list[str], last_row: list[str], cities: CityLookup) -> list[str]:
    """Those of a table with several columns. They are common words, so a city may be called so."""
    if not 1 < len(cells) == len(last_row):
        return []
    titles = (heading(cell) for cell in cells if cities.get(cell) is None)
    return [title for title in titles if title in ("path", "route")]


def _in_order(rows: list[tuple[int, list[str]]], column: int) -> list[tuple[int, list[str]]]:
    placed: dict[float, tuple[int, list[str]]] = {}
    for number, row in rows:
        order = row[column].strip().replace(",", ".")
        if not (order.isascii() and order.replace(".", "", 1).isdigit()) or float(order) in placed:
            raise InputError(f"line {number}: the order {shown(order)} is repeated or no number")
        placed[float(order)] = number, row
    return [placed[order] for order in sorted(placed)]

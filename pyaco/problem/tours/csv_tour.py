"""A tour as a table with a row for each stop."""

import contextlib
import csv
import io

from pyaco.errors import InputError
from pyaco.problem.io.headings import ID_HEADINGS, heading
from pyaco.problem.io.tables.cells import Row, Table, candidate_tables
from pyaco.problem.metrics import AXES
from pyaco.problem.problem import Problem
from pyaco.problem.tours.city_lookup import (
    ID_ADVICE,
    CityLookup,
    Token,
    are_row_numbers,
    formula_safe,
)
from pyaco.problem.tours.itinerary import Itinerary
from pyaco.problem.tours.list_tour import read_list
from pyaco.problem.values import CityId, plain, shown

# A longer row is a whole tour, and slow to search for headings.
_MAX_COLUMNS = 20_000
_PATH_HEADINGS = ("tour", "path", "route")
_TURN_HEADINGS = {"step", "seq", "sequence", "visit", "visit order", "stop order", "stop sequence"}


def csv_text(itinerary: Itinerary) -> str:
    """The order, id, coordinates and next leg of each stop."""
    stops, points = itinerary.stops, itinerary.points
    positions = [()] * len(stops) if points is None else points.tolist()
    legs = [*map(plain, itinerary.legs), ""]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["order", "id", *AXES.get(itinerary.metric or "", ()), "cost_to_next"])
    for index, city in enumerate(stops):
        writer.writerow([index + 1, formula_safe(city), *map(plain, positions[index]), legs[index]])
    return text.getvalue()


def read_csv_tour(text: str, problem: Problem) -> list[CityId]:
    """The column of ids, or failing that the text as a list."""
    cities = CityLookup(problem)
    # Under the separator NUL, which no text has, a line is one name, commas and all.
    tables = [*candidate_tables(text), Table(text, "\0")]
    tours = (_read_columns(table, cities) for table in tables)
    return next(filter(None, tours), None) or read_list(tables, cities)


def _read_columns(table: Table, cities: CityLookup) -> list[CityId] | None:
    """None unless a heading says which column holds the tour."""
    sample = table.sample()
    for line, cells in sample:
        if len(cells) > _MAX_COLUMNS:
            continue
        titles = [heading(cell) for cell in cells]
        sure = [title for title in (*ID_HEADINGS, "tour") if title in titles]
        if not {"id", "name", "order", "tour"} & {*titles}:
            sure = []
        likely = _likely_headings(cells, sample[-1][1], cities)
        tabular = len(cells) == len(sample[-1][1]) > 2 and line < sample[-1][0]
        if tabular and cells[0] == "order" and not (sure or likely or cities.get("order")):
            raise InputError(f"line {line}: no column names the cities; {ID_ADVICE}")
        # One row under "Tour:" is a list.
        if not sure + likely or (titles == ["tour"] and [r[0] for r in sample[-2:-1]] == [line]):
            continue
        if table.separator == " " and len(titles) > 1 and titles[0] != "order":
            continue
        rows = [(number, row + [""] * len(titles)) for number, row in table.rows(after=line)]
        rows = _sorted(rows, titles)
        columns = {
            title: [(number, row[titles.index(title)].strip()) for number, row in rows]
            for title in sure + likely
        }
        return _chosen_column(columns, bool(sure), cities)
    return None


def _likely_headings(cells: list[str], last_row: list[str], cities: CityLookup) -> list[str]:
    """Those of a table with several columns. They are common words, so a city may be called so."""
    if not 1 < len(cells) == len(last_row):
        return []
    titles = [heading(cell) for cell in cells if cities.get(cell) is None]
    return [title for title in (*_PATH_HEADINGS, *ID_HEADINGS) if title in titles]


def _chosen_column(
    columns: dict[str, list[Token]], sure: bool, cities: CityLookup
) -> list[CityId] | None:
    """A column in the problem's own order may only count the rows, so any other tour is first."""

    def read(title: str) -> list[CityId]:
        words = columns[title]
        return cities.by_id(words) if title in ("id", "name") else cities.by_id_or_place(words)

    ids, tours = cities.problem.ids, {}
    for title in columns:
        with contextlib.suppress(InputError):
            if len(set(tour := read(title))) == len(ids):
                tours[title] = tour
    for title, tour in tours.items():
        counts = (
            are_row_numbers([word for _, word in columns[title]]) or tuple(tour[: len(ids)]) == ids
        )
        # Beside ids, names and labels only describe the cities.
        if not counts and ("id" not in tours or title in ("id", *_PATH_HEADINGS)):
            return tour
    first = next(iter(columns))
    return read(first) if sure or first in _PATH_HEADINGS else None


def _sorted(rows: list[Row], titles: list[str]) -> list[Row]:
    """By the column that gives each stop's turn, so that the file may be sorted by any other."""
    if "order" in titles:
        return _in_order(rows, titles.index("order"))
    for column, title in enumerate(titles):
        if title in _TURN_HEADINGS:
            # These words have other meanings, under which the cells are no distinct numbers.
            with contextlib.suppress(InputError):
                return _in_order(rows, column)
    return rows


def _in_order(rows: list[Row], column: int) -> list[Row]:
    placed: dict[float, Row] = {}
    for number, row in rows:
        order = row[column].strip().replace(",", ".")
        if not (order.isascii() and order.replace(".", "", 1).isdigit()) or float(order) in placed:
            raise InputError(f"line {number}: the order {shown(order)} is repeated or no number")
        placed[float(order)] = number, row
    return [placed[order] for order in sorted(placed)]

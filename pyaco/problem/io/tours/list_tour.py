"""A tour as a list of cities: bare, under any heading, or after its length as Concorde has it."""

import re

from pyaco.errors import InputError
from pyaco.problem.io.tables.cells import Row, Table
from pyaco.problem.io.tables.headings import heading
from pyaco.problem.io.tours.edge_list import Word, chained_legs, has_edge_counts, walk_edges
from pyaco.problem.io.tours.numbering import SETTLE
from pyaco.problem.io.tours.words import CityLookup, counts_up, whole_number
from pyaco.problem.values import CityId, shown

_COUNTERS = {"index", "step", "order", "position", "sequence", "seq", "visit", "no", "nr"}
# Under these, row i more likely says something about city i than names the i-th stop.
_PER_CITY = {"next", "successor", "predecessor", "rank", "position"}
_TOTAL = re.compile(
    r"(?:(?:total|tour|route|path|length|cost|distance)[ _]?)+[\s:=]*+-?\d[\d., ]*+[a-z]*",
    re.IGNORECASE,
)


def read_list(tables: list[Table], cities: CityLookup) -> list[CityId]:
    """From whichever of a text's readings splits it into the most cities."""
    table = max(tables, key=lambda table: _fit(table, cities))
    rows = [
        (number, [cell.strip() for cell in row if cell.strip()]) for number, row in table.rows()
    ]
    if not (rows := [row for row in rows if row[1]]):
        raise InputError("the file names no city")
    if len(rows) == 1 and len(rows[0][1]) == 1 < cities.problem.size:
        raise InputError(f"the file holds only {shown(rows[0][1][0])}, and no tour")
    while len(rows) > 1 and _is_total(rows[-1][1], cities):
        rows.pop()
    titles = _title_rows(rows, cities)
    body = rows[titles:]
    if has_edge_counts(body):
        (line, (count, _)), *edges = body
        words = walk_edges(edges)
        _check_count(line, count, words, cities)
        return cities.by_id_or_place(words, counted=True)
    if legs := chained_legs(body):
        return cities.by_id_or_place(legs)
    if titles:
        body = _under_heading(rows[titles - 1], body)
    words = [(number, cell) for number, cells in body for cell in cells]
    while len(words) > 1 and words[-1][1] in ("-1", "EOF") and cities.get(words[-1][1]) is None:
        words.pop()
    if counted := _starts_with_count(words, cities.problem.size):
        (line, count), *words = words
        _check_count(line, count, words, cities)
    return cities.by_id_or_place(words, counted=counted)


def check_heading(line: int, title: str) -> None:
    """Refuse one under which a list need not be a tour."""
    if heading(title) in _PER_CITY:
        raise InputError(
            f"line {line}: {shown(title)} may list the stops in order, or say something of each "
            f"city; {SETTLE}"
        )


def _fit(table: Table, cities: CityLookup) -> int:
    cells = [cell for _, row in table.sample() for cell in row if cell]
    unknown = [cell for cell in cells if cities.get(cell) is None]
    return len(cells) - len(unknown) - sum(whole_number(cell) is None for cell in unknown)


def _is_total(cells: list[str], cities: CityLookup) -> bool:
    return cities.get(cells[0]) is None and _TOTAL.fullmatch(" ".join(cells)) is not None


def _title_rows(rows: list[Row], cities: CityLookup) -> int:
    """How many rows at the top are no part of the tour."""

    def is_wordy(cell: str) -> bool:
        return cities.get(cell) is None and whole_number(cell) is None

    titles = next((at for at, (_, cells) in enumerate(rows) if not is_wordy(cells[0])), 0)
    if not titles:
        return int(_has_heading_0(rows, cities.problem.size))
    below = [cell for _, cells in rows[titles:] for cell in cells]
    numbered = all(whole_number(cell) is not None for cell in below)
    # Right under a heading, a word may be a damaged first stop, which the way back would hide.
    if titles > 1 and rows[titles - 1][0] == rows[titles - 2][0] + 1:
        one_column = len(below) == len(rows) - titles
        if not numbered or (one_column and below[0] != below[-1]):
            return titles - 1
    if all(isinstance(city, int) for city in cities.problem.ids):
        return titles
    # Among names, an unknown one is a heading only if the tour can do without it.
    if len(set(below)) < cities.problem.size:
        line, (first, *_) = rows[titles - 1]
        try:
            cities.by_id([(line, first)])
        except InputError as error:
            doubt = "" if str(error).endswith("?") else "; if it is a heading, a city is missing"
            raise InputError(f"{error}{doubt}") from None
    return titles


def _has_heading_0(rows: list[Row], size: int) -> bool:
    """That is what pandas calls a column without a name."""
    if rows[0][1] != ["0"] or len(rows) <= size or len({len(cells) for _, cells in rows[1:]}) > 1:
        return False
    return len(rows) > size + 1 or rows[-1][1] != ["0"]


def _under_heading(head: Row, body: list[Row]) -> list[Row]:
    """Without a column that only counts the rows, as pandas and R write one."""
    line, titles = head
    widths = {len(cells) for _, cells in body}
    if len(titles) == 1:
        check_heading(line, titles[0])
    counted, counter = counts_up([cells[0] for _, cells in body]), heading(titles[0]) in _COUNTERS
    if counted and counter and widths == {1} and len(body) > 1:
        raise InputError(f"line {line}: {shown(titles[0])} only counts the rows; {SETTLE}")
    if counted and widths == {2} and (counter or len(titles) == 1):
        return [(number, cells[1:]) for number, cells in body]
    if len(titles) > 1 and len(body) > 1 and widths == {len(titles)}:
        raise InputError(f"line {line}: it is unclear which column holds the tour; {SETTLE}")
    return body


def _starts_with_count(words: list[Word], size: int) -> bool:
    (line, first), *rest = words
    if not rest or (count := whole_number(first)) is None:
        return False
    alone = rest[0][0] != line
    if count in (size, len(rest)) and alone and len({number for number, _ in rest}) < len(rest):
        return True
    # A list as long as a tour is one. If it also ends in the count, both readings are one cycle.
    if len(words) - (first == rest[-1][1]) == size:
        return False
    if count == size:
        return len(rest) >= size or any(word == "0" for _, word in rest)
    return alone and count == len(rest) and (count > size or any(word == "0" for _, word in rest))


def _check_count(line: int, count: str, words: list[Word], cities: CityLookup) -> None:
    problem, number = cities.problem, whole_number(count)
    returns = number == len(words) and words[0][1] == words[-1][1]
    if number != problem.size and not (returns and number == problem.size + 1):
        raise InputError(
            f"line {line}: the tour is of {number or shown(count)} cities, "
            f"and {problem.name} has {problem.size}"
        )
    if len(words) < problem.size:
        raise InputError(f"line {line} announces {number} cities, but {len(words)} follow")

"""A tour as a table or a list: CSV, Concorde's cities or edges, or what a program printed."""

import contextlib
import itertools
import re
from collections import defaultdict
from collections.abc import Sequence

from pyaco.errors import InputError
from pyaco.io.tables.cells import Row, Table, candidate_tables, csv_line
from pyaco.io.tables.headings import ID_HEADINGS, heading
from pyaco.io.tours.city_lookup import (
    ID_ADVICE,
    CityLookup,
    Token,
    are_row_numbers,
    formula_safe,
    whole_number,
)
from pyaco.model.itinerary import Itinerary
from pyaco.model.metrics import AXES
from pyaco.model.problem import Problem
from pyaco.model.values import CityId, plain, shown

# A longer row is a whole tour, and slow to search for headings.
_MAX_COLUMNS = 20_000
_PATH_HEADINGS = ("tour", "path", "route")
_TURN_HEADINGS = {"step", "seq", "sequence", "visit", "visit order", "stop order", "stop sequence"}

_COUNTERS = {"index", "step", "order", "position", "sequence", "seq", "visit", "no", "nr"}
# Under these, row i more likely says something about city i than names the i-th stop.
_PER_CITY = {"next", "successor", "predecessor", "rank", "position"}
_TOTAL = re.compile(
    r"(?:(?:total|tour|route|path|length|cost|distance)[ _]?)+[\s:=]*+-?\d[\d., ]*+[a-z]*",
    re.IGNORECASE,
)


# `pyaco solve` labels its tour with no colon. numpy wraps a long list, so brackets may span lines.
_LIST = re.compile(
    r"^(?>(?P<label>[^:=\[\n]{1,60}+[:=]|Tour {2})?)[^\S\n]*+"
    r"(?:(?:array|c)?[\[(]++(?P<bracketed>[^\[\]()]*+|.*?)[\])]{1,3}+[^\S\n]*+$|(?P<line>.*+))",
    re.MULTILINE,
)
_ARROWS = (re.compile(r"[-=]{0,2}>|→"), re.compile(r" [-–] |(?<=\d)-(?=\d)"))
_SEPARATORS = (re.compile("[,;]"), re.compile(r"\s+"))
_MAX_LISTS = 200


def csv_text(itinerary: Itinerary) -> str:
    """The order, id, coordinates and next leg of each stop."""
    stops, turns = itinerary.stops, range(len(itinerary.stops))
    columns: dict[str, Sequence[object]] = {"order": [turn + 1 for turn in turns]}
    columns["id"] = [*map(formula_safe, stops)]
    if itinerary.points is not None:
        axes = zip(AXES[str(itinerary.metric)], itinerary.points.T.tolist(), strict=True)
        columns |= {axis: [*map(plain, values)] for axis, values in axes}
    columns["cost_to_next"] = [*map(plain, itinerary.legs), ""]
    if itinerary.via is not None:
        columns["via"] = [formula_safe(" > ".join(map(str, itinerary.passed(k)))) for k in turns]
    if itinerary.visited:
        columns["visited"] = ["yes" if turn < itinerary.visited else "no" for turn in turns]
    return "".join(map(csv_line, [columns, *zip(*columns.values(), strict=False)]))


def read_csv_tour(text: str, problem: Problem) -> list[CityId]:
    """The column of ids, or failing that the text as a list."""
    cities = CityLookup(problem)
    # Under the separator NUL, which no text has, a line is one name, commas and all.
    tables = [*candidate_tables(text), Table(text, "\0")]
    tours = (_read_columns(table, cities) for table in tables)
    return next(filter(None, tours), None) or _read_list(tables, cities)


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


def _read_list(tables: list[Table], cities: CityLookup) -> list[CityId]:
    """From whichever of a text's readings splits it into the most cities."""
    table = max(tables, key=lambda table: _table_score(table, cities))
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
    if _has_edge_counts(body):
        (line, (count, _)), *edges = body
        words = _walk_edges(edges)
        _check_count(line, count, words, cities)
        return cities.by_id_or_place(words, counted=True)
    if legs := _chained_legs(body):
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


def _check_heading(line: int, title: str) -> None:
    """Refuse one under which a list need not be a tour."""
    if heading(title) in _PER_CITY:
        raise InputError(
            f"line {line}: {shown(title)} may list the stops in order, or say something of each "
            f"city; {ID_ADVICE}"
        )


def _table_score(table: Table, cities: CityLookup) -> int:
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
        _check_heading(line, titles[0])
    counted, counter = (
        are_row_numbers([cells[0] for _, cells in body]),
        heading(titles[0]) in _COUNTERS,
    )
    if counted and counter and widths == {1} and len(body) > 1:
        raise InputError(f"line {line}: {shown(titles[0])} only counts the rows; {ID_ADVICE}")
    if counted and widths == {2} and (counter or len(titles) == 1):
        return [(number, cells[1:]) for number, cells in body]
    if len(titles) > 1 and len(body) > 1 and widths == {len(titles)}:
        raise InputError(f"line {line}: it is unclear which column holds the tour; {ID_ADVICE}")
    return body


def _starts_with_count(words: list[Token], size: int) -> bool:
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


def _check_count(line: int, count: str, words: list[Token], cities: CityLookup) -> None:
    problem, number = cities.problem, whole_number(count)
    returns = number == len(words) and words[0][1] == words[-1][1]
    if number != problem.size and not (returns and number == problem.size + 1):
        raise InputError(
            f"line {line}: the tour is of {number or shown(count)} cities, "
            f"and {problem.name} has {problem.size}"
        )
    if len(words) < problem.size:
        raise InputError(f"line {line} announces {number} cities, but {len(words)} follow")


def _has_edge_counts(rows: list[Row]) -> bool:
    """Whether the rows are "n n" and then edges, as "a b cost" or "a b"."""
    (_, counts), *edges = rows
    if len(counts) != 2 or counts[0] != counts[1] or not counts[0].isdecimal():
        return False
    widths = {len(cells) for _, cells in edges}
    # Two columns may as well be a row's number and a city, unless the count fits.
    return widths == {3} or (widths == {2} and counts[0] == str(len(edges)) != "1")


def _chained_legs(rows: list[Row]) -> list[Token] | None:
    """The cities along rows that each start where the one before ends; None for other rows."""
    if len(rows) < 2 or any(len(cells) < 2 for _, cells in rows):
        return None
    if any(before[1] != after[0] for (_, before), (_, after) in itertools.pairwise(rows)):
        return None
    return [(rows[0][0], rows[0][1][0]), *((number, cells[1]) for number, cells in rows)]


def _walk_edges(rows: list[Row]) -> list[Token]:
    """The cities around edges in any order, setting out along the first."""
    neighbours: dict[str, list[Token]] = defaultdict(list)
    for number, (origin, destination, *_) in rows:
        neighbours[origin].append((number, destination))
        neighbours[destination].append((number, origin))
    for city, edges in neighbours.items():
        if len(edges) != 2:
            raise InputError(
                f"line {edges[-1][0]}: a tour has two edges at each city, "
                f"and {shown(city)} has {len(edges)}"
            )
    words, city = [], rows[0][1][0]
    while neighbours[city]:
        number, following = neighbours[city].pop(0)
        neighbours[following].remove((number, city))
        words.append((number, city))
        city = following
    if len(words) < len(rows):
        raise InputError(f"the edges form several loops, the first through {len(words):,} cities")
    return words


def read_printed_tour(text: str, problem: Problem) -> list[CityId] | None:
    """The one list that a label, brackets or arrows mark out; None if there is none."""
    try:
        cities = CityLookup(problem)
    except InputError:
        return None
    lists = []
    for match in itertools.islice(_LIST.finditer(text), _MAX_LISTS):
        marked = match["label"] or match["bracketed"]
        body = match["bracketed"] or match["line"] or ""
        splits = [_split(body, mark, cities) for mark in _ARROWS + (_SEPARATORS if marked else ())]
        # A name with a colon is no label.
        splits[:0] = [_split(match[0], mark, cities) for mark in _ARROWS if match["label"]]
        known, words = max(((_known(each, cities), each) for each in splits), key=_split_score)
        if known > max(problem.size / 2, 1):
            line = text.count("\n", 0, match.start()) + 1
            _check_heading(line, (match["label"] or "").rstrip(":= "))
            lists.append([(line, word) for word in words])
    if len(lists) > 1:
        lines = " and ".join(str(words[0][0]) for words in lists[:2])
        raise InputError(f"lines {lines} each list cities, and a tour is one list")
    return cities.by_id_or_place(lists[0]) if lists else None


def _split(text: str, mark: re.Pattern[str], cities: CityLookup) -> list[str]:
    # No tour has more words, and the rest of a huge line would be slow to look up.
    words = filter(None, map(str.strip, mark.split(text, 2 * cities.problem.size + 2)))
    return [word.strip("'\"") if cities.get(word) is None else word for word in words]


def _known(words: list[str], cities: CityLookup) -> int:
    """How many are ids or places."""
    others = [whole_number(word) for word in words if cities.get(word) is None]
    return len(words) - sum(each is None or not 0 <= each <= cities.problem.size for each in others)


def _split_score(split: tuple[int, list[str]]) -> int:
    known, words = split
    return known - (len(words) - known)

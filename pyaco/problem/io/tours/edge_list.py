"""A tour as its edges, one a line, as Concorde's linkern writes it."""

import itertools
from collections import defaultdict

from pyaco.errors import InputError
from pyaco.problem.io.tables.cells import Row
from pyaco.problem.values import shown

Word = tuple[int, str]
"""A line's number, and a city as that line names it."""


def has_edge_counts(rows: list[Row]) -> bool:
    """Whether the rows are "n n" and then edges, as "a b cost" or "a b"."""
    (_, counts), *edges = rows
    if len(counts) != 2 or counts[0] != counts[1] or not counts[0].isdecimal():
        return False
    widths = {len(cells) for _, cells in edges}
    # Two columns may as well be a row's number and a city, unless the count fits.
    return widths == {3} or (widths == {2} and counts[0] == str(len(edges)) != "1")


def chained_legs(rows: list[Row]) -> list[Word] | None:
    """The cities along rows that each start where the one before ends; None for other rows."""
    if len(rows) < 2 or any(len(cells) < 2 for _, cells in rows):
        return None
    if any(before[1] != after[0] for (_, before), (_, after) in itertools.pairwise(rows)):
        return None
    return [(rows[0][0], rows[0][1][0]), *((number, cells[1]) for number, cells in rows)]


def walk_edges(rows: list[Row]) -> list[Word]:
    """The cities around edges in any order, setting out along the first."""
    neighbours: dict[str, list[Word]] = defaultdict(list)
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

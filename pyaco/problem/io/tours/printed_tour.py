"""A tour as a program prints it among other lines: "Route: 0 -> 3 -> 1", or "[0 3 1]"."""

import itertools
import re

from pyaco.errors import InputError
from pyaco.problem.io.tours.list_tour import check_heading
from pyaco.problem.io.tours.words import CityLookup, whole_number
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId

# `pyaco solve` labels its tour with no colon. numpy wraps a long list, so brackets may span lines.
_LIST = re.compile(
    r"^(?P<label>[^:=\[\n]{1,60}+[:=]|Tour {2})?+[^\S\n]*+"
    r"(?:(?:array|c)?[\[(]++(?P<bracketed>[^\[\]()]*+|.*?)[\])]{1,3}+[^\S\n]*+$|(?P<line>.*+))",
    re.MULTILINE,
)
_ARROWS = (re.compile(r"[-=]{0,2}>|→"), re.compile(r" [-–] |(?<=\d)-(?=\d)"))
_SEPARATORS = (re.compile("[,;]"), re.compile(r"\s+"))
_MAX_LISTS = 200


def read_printed(text: str, problem: Problem) -> list[CityId] | None:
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
        known, words = max(((_known(each, cities), each) for each in splits), key=_fit)
        if known > max(problem.size / 2, 1):
            line = text.count("\n", 0, match.start()) + 1
            check_heading(line, (match["label"] or "").rstrip(":= "))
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


def _fit(split: tuple[int, list[str]]) -> int:
    known, words = split
    return known - (len(words) - known)

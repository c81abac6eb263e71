"""Which city a token in a tour's file means: the one with that id, or at that place."""

import re
from collections import Counter
from collections.abc import Sequence

from pyaco.errors import InputError
from pyaco.model.problem import Problem
from pyaco.model.values import CityId, located, other_spelling, tidy

Token = tuple[int, str]
"""A line's number, and a city as that line names it."""

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_INTEGER = re.compile(r"-?\d{1,18}(?:\.0*)?")
_SCIENTIFIC = re.compile(r"\d(?:\.\d{1,20})?[eE]\+?0?\d")

ID_ADVICE = "list the ids under the heading id"


def formula_safe(city: CityId) -> CityId:
    """An id as a cell that no spreadsheet takes for a formula."""
    if isinstance(city, int):
        return city
    name = city.replace("\r", "\n")
    return f"'{name}" if name.lstrip().startswith(_FORMULA_STARTS) else name


def whole_number(word: str) -> int | None:
    """Also as "7.0" and as "7.000e+00", which is how numpy saves it."""
    if _INTEGER.fullmatch(word):
        return int(word.partition(".")[0])
    return int(float(word)) if _SCIENTIFIC.fullmatch(word) and float(word).is_integer() else None


def are_row_numbers(words: list[str]) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..., as the numbers of rows are."""
    numbers = [whole_number(word) for word in words]
    return any(numbers == list(range(first, first + len(words))) for first in (0, 1))


class CityLookup:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        cells = {tidy(str(formula_safe(city))): city for city in problem.ids}
        if len(cells) < problem.size:
            raise InputError(
                "two of the problem's ids look alike in a table; give the tour as JSON"
            )
        names = Counter(map(tidy, problem.places.names.values()))
        unique = {tidy(x): city for city, x in problem.places.names.items() if names[tidy(x)] == 1}
        self._cities = unique | {str(city): city for city in problem.ids} | cells

    def get(self, word: str) -> CityId | None:
        """The city with this id, if there is one."""
        city = self._cities.get(tidy(word))
        if city is None and (number := whole_number(word)) is not None:
            return self._cities.get(str(number))
        return city

    def by_id(self, words: list[Token]) -> list[CityId]:
        """Every word must be an id."""
        tour = []
        for number, word in words:
            if (city := self.get(word)) is None:
                with located(f"line {number}"):
                    city = self.problem.find_city(word)
            tour.append(city)
        return tour

    def by_id_or_place(self, words: list[Token], *, counted: bool = False) -> list[CityId]:
        """A `counted` list began with its length, as Concorde's does, which counts from 0."""
        problem = self.problem
        numbers = [number for _, word in words if (number := whole_number(word)) is not None]
        if len(numbers) < len(words):
            return self.by_id(words)
        are_ids = all(self.get(word) is not None for _, word in words)
        if counted and (tour := by_place(numbers, problem, 0)):
            if are_ids and tour != self.by_id(words):
                raise InputError(
                    f"the numbers may be ids, or places in {problem.name} counted from 0 as "
                    f"Concorde does; {ID_ADVICE}"
                )
            return tour
        if not are_ids and (tour := by_evident_place(numbers, problem)):
            return tour
        if 0 in numbers and self.get("0") is None:
            wrong = min(set(range(problem.size)).symmetric_difference(numbers))
            raise InputError(
                f"counted from 0, the cities of {problem.name} are 0 to {problem.size - 1}, "
                f"and the tour {'has' if wrong in numbers else 'leaves out'} {wrong}"
            )
        return self.by_id(words)


def by_place(numbers: Sequence[int], problem: Problem, first: int) -> list[CityId] | None:
    """The cities at these places, counted from `first`; None unless that names them all."""
    if set(numbers) != set(range(first, first + problem.size)):
        return None
    return [problem.ids[number - first] for number in numbers]


def by_evident_place(numbers: Sequence[int], problem: Problem) -> list[CityId] | None:
    """For numbers that are not all ids, in a file that does not say how it counts."""
    first = min(numbers, default=0)
    if first not in (0, 1) or (tour := by_place(numbers, problem, first)) is None:
        return None
    ids = [other_spelling(city) if isinstance(city, str) else city for city in problem.ids]
    in_order = ids == list(range(1 - first, 1 - first + problem.size))
    if not in_order and not set(ids).isdisjoint(numbers):
        unknown = min(set(numbers).difference(ids))
        raise InputError(
            f"the numbers may be places in {problem.name} counted from {first}, or its ids with "
            f"{unknown} as a mistake; {ID_ADVICE}"
        )
    return tour

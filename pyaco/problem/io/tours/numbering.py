"""How other programs list a tour: by the cities' places in the problem, or with the way back."""

from collections.abc import Sequence

from pyaco.errors import InputError
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, other_spelling

SETTLE = "list the ids under the heading id"


def without_return(tour: list[CityId]) -> list[CityId]:
    """A tour may name its first city again at the end."""
    return tour[:-1] if len(tour) > 1 and tour[0] == tour[-1] else tour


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
        stranger = min(set(numbers).difference(ids))
        raise InputError(
            f"the numbers may be places in {problem.name} counted from {first}, or its ids with "
            f"{stranger} as a mistake; {SETTLE}"
        )
    return tour

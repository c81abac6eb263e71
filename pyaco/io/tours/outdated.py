"""Reads a tour of a problem that has since lost a few stops, or gained some."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from pyaco.errors import InputError, warn
from pyaco.model.problem import Problem, with_places
from pyaco.model.values import CityId, other_spelling


class LenientProblem(Problem):
    """Lets the readers of tours pass unknown cities, and tours that leave some out."""

    def _unknown_city(self, text: CityId) -> CityId:
        return other_spelling(text) if isinstance(text, str) else text

    def tour_slots(self, ids: Iterable[CityId]) -> list[int]:
        return [self._slots[city] for city in ids if city in self._slots]


def read_leniently(read: Callable[[Problem], list[CityId]], problem: Problem) -> list[CityId]:
    """A tour that repeats a city, or shares at most half with the problem, keeps its refusal."""
    try:
        return read(problem)
    except InputError:
        lenient = with_places(
            LenientProblem(problem.name, problem.ids, problem.costs), problem.places
        )
        tour: list[CityId] = []
        with suppress(InputError):
            tour = read(lenient)
        shared = len(lenient.tour_slots(tour))
        if len({*tour}) == len(tour) and 2 * shared > max(len(tour), problem.size):
            return tour
        # Stops without names are numbered, and may have been given names since.
        named = all(isinstance(city, str) for city in problem.ids)
        if not named or len(tour) != problem.size or {*tour} != {*range(1, len(tour) + 1)}:
            raise
    warn(f"the initial tour's ids are numbers, and were taken for places in {problem.name}, from 1")
    return [problem.ids[int(number) - 1] for number in tour]

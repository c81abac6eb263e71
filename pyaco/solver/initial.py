"""The tour that a search starts from, which may be of the problem as it was yesterday."""

import itertools
import os
import struct
from collections.abc import Hashable, Iterable, Sequence

from pyaco.errors import InputError, warn
from pyaco.io.context import listed
from pyaco.io.tours.outdated import read_leniently
from pyaco.model.itinerary import without_return
from pyaco.model.problem import CityId, Problem
from pyaco.model.values import counted, located, shown

InitialTour = Iterable[CityId] | str | os.PathLike[str]


def initial_tour(problem: Problem, initial: InitialTour | None) -> list[CityId] | None:
    """It may lack a few of the problem's cities, and have others. A warning then names them."""
    if initial is None:
        return None
    if isinstance(initial, str | os.PathLike):
        from pyaco.io.text.decoding import read_text
        from pyaco.io.tours.formats import parse_tour

        with located(place := os.fspath(initial)):
            text = read_text(initial)
            tour = read_leniently(lambda against: parse_tour(text, against), problem)
    elif isinstance(initial, Iterable):
        with located(place := "initial"):
            # So many are enough to show a fault, even in an endless iterator.
            cities = list(itertools.islice(initial, 2 * problem.size + 2))
            tour = read_leniently(lambda against: _checked(cities, against), problem)
    else:
        raise InputError(f"initial must be a list of ids or a tour file, not {shown(initial)}")
    _warn_of_repair(tour, problem, place)
    return tour


def known_slots(problem: Problem, tour: Sequence[CityId]) -> bytes:
    """For the core, which puts in the cities that are missing."""
    slots = {city: slot for slot, city in enumerate(problem.ids)}
    known = [slots[city] for city in tour if city in slots]
    return struct.pack(f"<{len(known)}I", *known)


def _checked(cities: list[CityId], problem: Problem) -> list[CityId]:
    if not all(isinstance(city, Hashable) for city in cities):
        raise InputError("a tour is a flat list of ids")
    # A name is matched as `start` is: whichever way its accents are coded.
    own = {city: city for city in problem.ids}
    tour = [problem.find_city(x) if isinstance(x, str) else own.get(x, x) for x in cities]
    problem.tour_slots(visits := without_return(tour))
    # Where the list is just as long as a tour, its repeat is more likely a slip than the way back.
    # It stays in, so that the list is refused and not repaired.
    may_be_slip = len(tour) == problem.size and {*tour} < own.keys()
    return tour if may_be_slip else visits


def _warn_of_repair(tour: Sequence[CityId], problem: Problem, place: str) -> None:
    ids, given = {*problem.ids}, {*tour}
    repairs = [
        f"{verb} {counted(len(cities), 'stop')} that {which} ({listed([*map(shown, cities)])})"
        for verb, which, cities in (
            ("dropped", f"{problem.name} does not have", [x for x in tour if x not in ids]),
            ("inserted", "it lacked", [x for x in problem.ids if x not in given]),
        )
        if cities
    ]
    if repairs:
        warn(f"{place}: repaired the tour: {', and '.join(repairs)}")

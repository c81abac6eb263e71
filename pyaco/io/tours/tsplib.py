"""TSPLIB's tour files, which LKH reads and writes. They know cities by the numbers 1 to n alone."""

import json
import re

from pyaco import _core
from pyaco.errors import InputError
from pyaco.io.metadata import FORMAT, FORMAT_VERSION, check_format_version
from pyaco.io.problems.formats.tsplib import TOUR, parse_section, scan
from pyaco.io.tours.city_lookup import by_evident_place, by_place
from pyaco.io.tours.json import find_cities, load_json
from pyaco.io.tours.outdated import LenientProblem
from pyaco.model.itinerary import Itinerary
from pyaco.model.problem import Problem
from pyaco.model.values import CityId, city_id, located, plain, shown, tidy

_CITY = re.compile(r"[0-9]{1,18}|-1")
_VERSION_COMMENT = re.compile(rf"^COMMENT.*?; format {FORMAT} ([0-9]{{1,9}})\b(.*)", re.MULTILINE)
_IDS = "; their ids are "
_BY_PLACE = "; cities are numbered from 1 in the problem's order"


def tour_text(itinerary: Itinerary) -> str:
    """The ids where they are 1 to n in any order, and otherwise the cities' places from 1."""
    size, numbers = len(itinerary.stops), itinerary.stops
    comment = (
        f"Length = {plain(float(itinerary.length))}; written by pyaco {_core.__version__}; "
        f"format {FORMAT} {FORMAT_VERSION}{'' if itinerary.closed else '; an open path'}"
    )
    if itinerary.visited:
        comment += f"; the first {itinerary.visited} are visited"
    if set(numbers) != set(range(1, size + 1)):
        numbers = [slot + 1 for slot in itinerary.slots]
        comment += _BY_PLACE
        ids = [city for _, city in sorted(zip(numbers, itinerary.stops, strict=True))]
        # After `track`, no file has the problem's order. A colon could pass for a header's.
        if ids != list(range(size)):
            comment += _IDS + json.dumps(ids).replace(":", r"\u003a")
    headers = [
        f"NAME : {itinerary.name}.tour",
        # Before a comment of any length, since a file's kind is told from its beginning.
        "TYPE : TOUR",
        f"COMMENT : {comment}",
        f"DIMENSION : {size}",
    ]
    return "\n".join([*headers, TOUR, *map(str, numbers), "-1", "EOF\n"])


def read_tsplib_tour(text: str, problem: Problem) -> list[CityId]:
    """Numbers stand for the ids in pyaco's comment, or else are ids, or else are places."""
    numbers = _numbers(text, problem)
    if ids := _listed_ids(text, problem):
        if unknown := [number for number in numbers if not 1 <= number <= len(ids)]:
            raise InputError(f"{unknown[0]} is not a city's number: they go from 1 to {len(ids)}")
        return [ids[number - 1] for number in numbers]
    own, known = _VERSION_COMMENT.search(text), {*problem.ids}
    if own and _BY_PLACE in own[2] and _IDS not in own[2] and len(numbers) != problem.size:
        return [number - 1 for number in numbers]
    # pyaco's own numbers are ids, also where one has since made way for another.
    are_ids = own and _BY_PLACE not in own[2] and 2 * len(known & {*numbers}) > len(numbers)
    if {*numbers} == known or (are_ids and known != {*range(problem.size)}):
        return list(numbers)
    return by_place(numbers, problem, 1) or by_evident_place(numbers, problem) or list(numbers)


def _numbers(text: str, problem: Problem) -> list[int]:
    document = scan(text, tour=True)
    may_differ = isinstance(problem, LenientProblem) or "DIMENSION" not in document.headers
    if not may_differ and document.dimension() != problem.size:
        raise document.fault("DIMENSION", f"{problem.name} has {problem.size} cities")
    words: list[str] = []
    for number, line in document.lines(TOUR):
        for word in re.findall(r"[^\s,;]+", line.replace("\N{MINUS SIGN}", "-")):
            if not _CITY.fullmatch(word):
                raise InputError(f"line {number}: {shown(word)} is not a city's number")
            if word != "-1" or words[-1:] not in ([], ["-1"]):
                words.append(word)
    if words[-1:] == ["-1"]:
        words.pop()
    if not words or "-1" in words:
        raise InputError(f"{TOUR} must hold exactly one tour")
    (numbers,) = parse_section(TOUR, " ".join([*words, "-1"])).tours
    return list(numbers)


def _listed_ids(text: str, problem: Problem) -> list[CityId]:
    """None of them if the problem has none, as when it was renumbered for another program."""
    if not (comment := _VERSION_COMMENT.search(text)):
        return []
    check_format_version(int(comment[1]))
    with located("the ids in COMMENT"):
        rest = comment[2].partition(_IDS)[2]
        listed = load_json(rest[: rest.rfind("]") + 1] or "[]")
        if not isinstance(listed, list):
            raise InputError("they are no list")
        known = {tidy(str(city)) for city in problem.ids}
        if known.isdisjoint(tidy(str(city_id(city))) for city in listed):
            return []
        return find_cities(listed, problem)

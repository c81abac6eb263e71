"""TSPLIB's tour files, which know cities by numbers alone."""

import re
from collections.abc import Sequence

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.io.tsplib.document import TOUR, scan
from pyaco.problem.io.tsplib.library import parse_section
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, plain, shown

_CITY = re.compile(r"[0-9]{1,18}|-1")


def tour_text(problem: Problem, tour: Sequence[CityId], length: float, closed: bool) -> str:
    remarks = [f"Length = {plain(float(length))}", f"written by pyaco {_core.__version__}"]
    if not closed:
        remarks.append("an open path")
    if not all(isinstance(city, int) and city >= 0 for city in tour):
        tour = [slot + 1 for slot in problem.tour_slots(tour)]
        remarks.append("cities are numbered from 1 in the problem's order")
    headers = [
        f"NAME : {problem.name}.tour",
        f"COMMENT : {'; '.join(remarks)}",
        "TYPE : TOUR",
        f"DIMENSION : {problem.size}",
    ]
    return "\n".join([*headers, TOUR, *map(str, tour), "-1", "EOF\n"])


def read_tsplib_tour(text: str, problem: Problem) -> list[CityId]:
    """Numbers are the problem's ids, or failing that its cities' places, counted from 1."""
    document = scan(text, tour=True)
    if "DIMENSION" in document.headers and document.dimension() != problem.size:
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
    if set(numbers) != set(problem.ids) and set(numbers) == set(range(1, problem.size + 1)):
        return [problem.ids[number - 1] for number in numbers]
    return list(numbers)

"""Tours as files: TSPLIB, CSV, JSON and GeoJSON."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from pyaco.errors import InputError
from pyaco.problem.io.files import read_text
from pyaco.problem.io.tours import json_tour, table, tsplib_tour
from pyaco.problem.io.tsplib.document import is_tsplib
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, located

_WRITERS: dict[str, Callable[[Problem, Sequence[CityId], float, bool], str]] = {
    ".tour": tsplib_tour.tour_text,
    ".csv": table.csv_text,
    ".json": json_tour.json_text,
    ".geojson": json_tour.geojson_text,
}


def read_tour(path: str | os.PathLike[str], problem: Problem) -> list[CityId]:
    """Every city once, from a file in any of the formats written, or from a bare list of ids."""
    with located(os.fspath(path)):
        return parse_tour(read_text(path), problem)


def parse_tour(text: str, problem: Problem) -> list[CityId]:
    if not text or text.isspace():
        raise InputError("the file is empty")
    if len(text) > 2**20 + 2048 * problem.size:
        raise InputError(f"the file is far too long for a tour of {problem.size:,} cities")
    if text.lstrip().startswith(("{", "[")):
        tour = json_tour.read_json(text, problem)
    elif is_tsplib(text):
        tour = tsplib_tour.read_tsplib_tour(text, problem)
    else:
        tour = table.read_csv(text, problem)
    if len(tour) > 1 and tour[0] == tour[-1]:
        tour.pop()
    problem.tour_bytes(tour)
    return tour


def check_tour_format(path: str | os.PathLike[str], problem: Problem) -> None:
    """Refuse now what `tour_file_text` would fail on after a long search."""
    suffix = Path(path).suffix.lower()
    with located(f"cannot write {os.fspath(path)}"):
        if suffix not in _WRITERS:
            raise InputError(f"a tour's file name must end in one of {', '.join(_WRITERS)}")
        if suffix == ".geojson" and problem.costs.metric not in ("sphere", "GEO"):
            raise InputError(
                f"GeoJSON needs latitudes and longitudes, and {problem.name} has none; "
                "choose .csv, .json or .tour"
            )


def tour_file_text(
    path: str | os.PathLike[str],
    problem: Problem,
    tour: Sequence[CityId],
    *,
    length: float,
    closed: bool,
) -> str:
    """In the format that the suffix names. A tour that is not `closed` is an open path."""
    check_tour_format(path, problem)
    return _WRITERS[Path(path).suffix.lower()](problem, tour, length, closed)

"""Tours as files: which format a name or a text has."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from pyaco.errors import InputError
from pyaco.io.maps.page import html_text
from pyaco.io.maps.svg import svg_text
from pyaco.io.problems.detection import is_tsplib
from pyaco.io.tours.gpx import gpx_text, read_gpx_tour
from pyaco.io.tours.json import (
    geojson_text,
    json_text,
    load_json,
    read_geojson_tour,
    read_json_tour,
)
from pyaco.io.tours.text import csv_text, read_csv_tour, read_printed_tour
from pyaco.io.tours.tsplib import read_tsplib_tour, tour_text
from pyaco.model.itinerary import Itinerary, without_return
from pyaco.model.metrics import GEOGRAPHIC
from pyaco.model.problem import Problem
from pyaco.model.values import CityId, located
from pyaco.system.files import write_atomically

_Writer = Callable[[Itinerary], str]

_WRITERS: dict[str, _Writer] = {
    ".tour": tour_text,
    ".csv": csv_text,
    ".json": json_text,
    ".geojson": geojson_text,
    ".gpx": gpx_text,
    ".svg": svg_text,
    ".html": html_text,
}
_MAP_FORMATS = {".geojson": "GeoJSON", ".gpx": "GPX"}
_PICTURE = re.compile(r"\s*+(?:<\?xml[^>]*+>\s*+)?<(?:svg|html|!doctype html)\b", re.IGNORECASE)
_XML = re.compile(r"\s*+<(?:[?!]|(?:\w+:)?(?:gpx|kml)\b)")


def parse_tour(text: str, problem: Problem) -> list[CityId]:
    """Every city once, from what pyaco, Concorde or LKH wrote, or from a list of ids."""
    if not text or text.isspace():
        raise InputError("the file is empty")
    if _PICTURE.match(text):
        raise InputError("a picture is not read back; write the tour as .json or .csv as well")
    if len(text) > 2**20 + 2048 * problem.size:
        raise InputError(f"the file is far too long for a tour of {problem.size:,} cities")
    if _XML.match(text):
        return _checked(read_gpx_tour(text, problem), problem)
    if text.lstrip().startswith("{"):
        return _checked(_read_json(text, problem), problem)
    bracketed = text.lstrip().startswith("[")
    if not bracketed and is_tsplib(text):
        return _checked(read_tsplib_tour(text, problem), problem)
    try:
        return _checked((_read_json if bracketed else read_csv_tour)(text, problem), problem)
    except InputError:
        # Tried last, because a name may hold arrows, colons and brackets too.
        if (tour := read_printed_tour(text, problem)) is None:
            raise
    return _checked(tour, problem)


def check_tour_format(path: str | os.PathLike[str], problem: Problem) -> None:
    """Refuse now what `itinerary_text` would fail on after a long search."""
    _writer(path, problem.name, problem.costs.metric or problem.places.metric)


def write_tour(path: str | os.PathLike[str], itinerary: Itinerary) -> None:
    write_atomically(path, itinerary_text(path, itinerary))


def itinerary_text(path: str | os.PathLike[str], itinerary: Itinerary) -> str:
    """In the format that the suffix names."""
    return _writer(path, itinerary.name, itinerary.metric)(itinerary)


def _read_json(text: str, problem: Problem) -> list[CityId]:
    data = load_json(text)
    if isinstance(data, dict) and "features" in data:
        return read_geojson_tour(data["features"], problem)
    return read_json_tour(data, problem)


def _checked(cities: list[CityId], problem: Problem) -> list[CityId]:
    tour = without_return(cities)
    problem.tour_slots(tour)
    return tour


def _writer(path: str | os.PathLike[str], name: str, metric: str | None) -> _Writer:
    suffix = Path(path).suffix.lower()
    with located(f"cannot write {os.fspath(path)}"):
        if suffix not in _WRITERS:
            raise InputError(f"a tour's file name must end in one of {', '.join(_WRITERS)}")
        if suffix in _MAP_FORMATS and metric not in GEOGRAPHIC:
            others = ", ".join(each for each in _WRITERS if each not in _MAP_FORMATS)
            raise InputError(
                f"{_MAP_FORMATS[suffix]} needs latitudes and longitudes, and {name} has none; "
                f"choose one of {others}"
            )
    return _WRITERS[suffix]

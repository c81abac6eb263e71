"""A tour as JSON."""

import json
from collections.abc import Iterable

from pyaco.errors import InputError
from pyaco.problem.io.tours.itinerary import Itinerary
from pyaco.problem.io.tours.numbering import by_evident_place
from pyaco.problem.io.tours.stamp import STAMP, check_format_version
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, city_id


def json_text(itinerary: Itinerary) -> str:
    """One object, with the ids under "tour"."""
    return dump_json({**STAMP, **itinerary.facts(), "tour": list(itinerary.stops)})


def read_json(data: object, problem: Problem) -> list[CityId]:
    """The cities of a list, or of an object with one under "tour", "path" or "route"."""
    # What pyaco wrote has a version, and holds ids. Other programs may give places.
    own = isinstance(data, dict) and "version" in data
    if isinstance(data, dict):
        data = next((data[key] for key in ("tour", "path", "route") if key in data), None)
    if not isinstance(data, list):
        raise InputError('a tour in JSON is a list of ids, or an object with one under "tour"')
    try:
        return find_cities(data, problem)
    except InputError:
        numbers = not own and all(type(each) is int for each in data)
        if not numbers or (tour := by_evident_place(data, problem)) is None:
            raise
    return tour


def find_cities(ids: Iterable[object], problem: Problem) -> list[CityId]:
    """The cities that these JSON values name."""
    return [problem.find_city(city_id(city)) for city in ids]


def dump_json(data: dict[str, object]) -> str:
    """A file's text, with names in their own letters."""
    return json.dumps(data, allow_nan=False, ensure_ascii=False) + "\n"


def load_json(text: str) -> object:
    """Parse JSON, and check its version stamp if it has one."""
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError("the JSON has too long a number or too deep a nesting") from None
    if isinstance(data, dict):
        check_format_version(data.get("format_version"))
    return data

"""A tour as JSON."""

import json

from pyaco.errors import InputError
from pyaco.problem.io.tours.itinerary import Itinerary
from pyaco.problem.io.tours.stamp import STAMP, check_format_version
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, city_id


def json_text(itinerary: Itinerary) -> str:
    """One object, with the ids under "tour"."""
    return dump_json({**STAMP, **itinerary.facts(), "tour": list(itinerary.stops)})


def read_json(data: object, problem: Problem) -> list[CityId]:
    """The cities of a list of ids, or of an object with one under "tour"."""
    if isinstance(data, dict):
        data = data.get("tour")
    if not isinstance(data, list):
        raise InputError('a tour in JSON is a list of ids, or an object with one under "tour"')
    return [problem.find_city(city_id(city)) for city in data]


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

"""A tour as JSON, and as GeoJSON for a map."""

import json
import math
from collections.abc import Sequence
from typing import Any

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, city_id, plain, shown

_FORMAT_VERSION = 1


def json_text(problem: Problem, tour: Sequence[CityId], length: float, closed: bool) -> str:
    return _text({**_stamp(), **_facts(problem, length, closed), "tour": list(tour)})


def geojson_text(problem: Problem, tour: Sequence[CityId], length: float, closed: bool) -> str:
    costs = problem.costs
    points = costs.coordinates()
    assert points is not None
    positions = [
        _position(point, costs.metric) for point in points[problem.tour_slots(tour)].tolist()
    ]
    features = [
        _feature("Point", position, {"order": order, "id": city})
        for order, (city, position) in enumerate(zip(tour, positions, strict=True), 1)
    ]
    if len(positions) > 1:
        line = positions + positions[:1] if closed else positions
        features.insert(0, _feature("LineString", line, _facts(problem, length, closed)))
    return _text({"type": "FeatureCollection", **_stamp(), "features": features})


def read_json(text: str, problem: Problem) -> list[CityId]:
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError("the JSON has too long a number or too deep a nesting") from None
    if isinstance(data, dict):
        if (version := data.get("format_version", _FORMAT_VERSION)) != _FORMAT_VERSION:
            raise InputError(
                f"this pyaco reads tours of format version {_FORMAT_VERSION}, not {shown(version)}"
            )
        data = _stops(data["features"]) if "features" in data else data.get("tour")
    if not isinstance(data, list):
        raise InputError('a tour in JSON is a list of ids, or an object with one under "tour"')
    return [problem.find_city(city_id(city)) for city in data]


def _stops(features: Any) -> list[object]:
    try:
        stops = [each["properties"] for each in features if each["geometry"]["type"] == "Point"]
        return [stop["id"] for stop in sorted(stops, key=lambda stop: stop.get("order", 0))]
    except (KeyError, TypeError, AttributeError):
        raise InputError(
            'a tour in GeoJSON has a Point for each city, with the properties "id" and "order"'
        ) from None


def _position(point: list[float], metric: str | None) -> list[float]:
    if metric == "GEO":
        # TSPLIB writes 38° 24' as 38.24.
        point = [math.trunc(angle) + (angle - math.trunc(angle)) * 5 / 3 for angle in point]
    latitude, longitude = point
    return [math.remainder(longitude, 360), latitude]


def _feature(kind: str, coordinates: object, properties: dict[str, object]) -> dict[str, object]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _stamp() -> dict[str, object]:
    return {"format": "pyaco-tour", "format_version": _FORMAT_VERSION, "version": _core.__version__}


def _facts(problem: Problem, length: float, closed: bool) -> dict[str, object]:
    # JSON has no infinity.
    finite = plain(float(length)) if math.isfinite(length) else None
    return {"instance": problem.name, "length": finite, "closed": closed}


def _text(data: dict[str, object]) -> str:
    return json.dumps(data, allow_nan=False, ensure_ascii=False) + "\n"

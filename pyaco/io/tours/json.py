"""A tour as JSON, or as GeoJSON for a map."""

import json
from collections.abc import Iterable
from typing import Any

from pyaco.errors import InputError
from pyaco.io.maps.picture import decimal_degrees
from pyaco.io.metadata import VERSION_FIELDS, check_format_version
from pyaco.io.tours.city_lookup import by_evident_place
from pyaco.model.itinerary import Itinerary
from pyaco.model.problem import Problem
from pyaco.model.values import CityId, city_id


def json_text(itinerary: Itinerary) -> str:
    """One object, with the ids under "tour"."""
    data = {**VERSION_FIELDS, **itinerary.facts(), "tour": list(itinerary.stops)}
    if itinerary.visited:
        data["visited"] = itinerary.stops[: itinerary.visited]
    return _dump_json(data if itinerary.via is None else data | {"via": itinerary.via})


def read_json_tour(data: object, problem: Problem) -> list[CityId]:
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


def _dump_json(data: dict[str, object]) -> str:
    """A file's text, with names in their own letters."""
    return json.dumps(data, allow_nan=False, ensure_ascii=False) + "\n"


def load_json(text: str) -> object:
    """Parse JSON, and check its format version if it has one."""
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError("the JSON has too long a number or too deep a nesting") from None
    if isinstance(data, dict):
        check_format_version(data.get("format_version"))
    return data


def geojson_text(itinerary: Itinerary) -> str:
    """A LineString, and then a Point for each stop."""
    assert itinerary.points is not None
    positions = decimal_degrees(itinerary.points, itinerary.metric)[:, ::-1].tolist()
    features = [
        _feature("Point", position, _properties(itinerary, turn))
        for turn, position in enumerate(positions)
    ]
    if len(positions) > 1:
        line = [positions[turn] for turn, _ in itinerary.walk()]
        features.insert(0, _feature("LineString", line, itinerary.facts()))
    return _dump_json({"type": "FeatureCollection", **VERSION_FIELDS, "features": features})


def read_geojson_tour(features: Any, problem: Problem) -> list[CityId]:
    """The cities of the Points among a collection's features, by their "order"."""
    try:
        stops = [each["properties"] for each in features if _is_stop(each)]
        ids = [stop["id"] for stop in sorted(stops, key=lambda stop: stop.get("order", 0))]
    except (KeyError, TypeError, AttributeError):
        raise InputError(
            'a tour in GeoJSON has a Point for each city, with the properties "id" and "order"'
        ) from None
    return find_cities(ids, problem)


def _is_stop(feature: Any) -> bool:
    """A feature without a geometry is one if it has its turn."""
    if feature["geometry"] is None:
        return {"id", "order"} <= {*(feature.get("properties") or ())}
    return bool(feature["geometry"]["type"] == "Point")


def _properties(itinerary: Itinerary, turn: int) -> dict[str, object]:
    city, names = itinerary.stops[turn], itinerary.places.names
    properties: dict[str, object] = {"order": turn + 1, "id": city}
    if city in names:
        properties["name"] = names[city]
    if itinerary.visited:
        properties["visited"] = turn < itinerary.visited
    if itinerary.via is not None:
        properties["via"] = itinerary.passed(turn)
    return properties


def _feature(kind: str, coordinates: object, properties: dict[str, object]) -> dict[str, object]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}

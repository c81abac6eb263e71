"""A tour as GeoJSON, for a map."""

from typing import Any

from pyaco.errors import InputError
from pyaco.problem.io.tours.itinerary import Itinerary
from pyaco.problem.io.tours.json_tour import dump_json, find_cities
from pyaco.problem.io.tours.projection import decimal_degrees
from pyaco.problem.io.tours.stamp import STAMP
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId


def geojson_text(itinerary: Itinerary) -> str:
    """A LineString, and then a Point for each stop."""
    assert itinerary.points is not None
    positions = decimal_degrees(itinerary.points, itinerary.metric)[:, ::-1].tolist()
    features = [
        _feature("Point", position, {"order": order, "id": city})
        for order, (city, position) in enumerate(zip(itinerary.stops, positions, strict=True), 1)
    ]
    if len(positions) > 1:
        line = positions + positions[:1] if itinerary.closed else positions
        features.insert(0, _feature("LineString", line, itinerary.facts()))
    return dump_json({"type": "FeatureCollection", **STAMP, "features": features})


def read_geojson(features: Any, problem: Problem) -> list[CityId]:
    """The cities of the Points among a collection's features, by their "order"."""
    try:
        stops = [each["properties"] for each in features if each["geometry"]["type"] == "Point"]
        ids = [stop["id"] for stop in sorted(stops, key=lambda stop: stop.get("order", 0))]
    except (KeyError, TypeError, AttributeError):
        raise InputError(
            'a tour in GeoJSON has a Point for each city, with the properties "id" and "order"'
        ) from None
    return find_cities(ids, problem)


def _feature(kind: str, coordinates: object, properties: dict[str, object]) -> dict[str, object]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}

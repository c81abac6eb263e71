"""A tour as GPX 1.1, for a navigation device."""

import json
from xml.etree.ElementTree import Element

import numpy as np

from pyaco import _core
from pyaco.errors import InputError
from pyaco.io.maps.picture import decimal_degrees
from pyaco.io.metadata import (
    XML_NAMESPACE,
    check_format_version,
    escaped,
    legible,
    xml_metadata,
)
from pyaco.io.text.xml import parse_xml
from pyaco.io.tours.json import load_json
from pyaco.model.itinerary import Itinerary
from pyaco.model.problem import Problem
from pyaco.model.values import CityId, city_id, located, other_spelling


def gpx_text(itinerary: Itinerary) -> str:
    """A waypoint for each stop, and a route through them. A round trip ends at its first again."""
    assert itinerary.points is not None
    positions = decimal_degrees(itinerary.points, itinerary.metric).tolist()
    ids = set(itinerary.stops)
    names = itinerary.places.names
    openings = [
        f'lat="{_angle(latitude)}" lon="{_angle(-180 if longitude == 180 else longitude)}">'
        for latitude, longitude in positions
    ]
    points = [
        f"{opening}<name>{escaped(city)}</name>"
        + (f"<desc>{escaped(names[city])}</desc>" if city in names else "")
        + "<type>visited</type>" * (turn < itinerary.visited)
        + _exact_id(city, ids)
        for turn, (city, opening) in enumerate(zip(itinerary.stops, openings, strict=True))
    ]
    # Without a name, a point only shapes the way.
    route = [
        points[turn]
        if stops
        else f"{openings[turn]}<desc>via {escaped(itinerary.labels[turn])}</desc>"
        for turn, stops in itinerary.walk()
    ]
    name = f"<name>{escaped(itinerary.name)}</name>"
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<gpx xmlns="http://www.topografix.com/GPX/1/1" version="1.1" '
        f'creator="pyaco {_core.__version__}">',
        f"<metadata>{name}<extensions>{xml_metadata(itinerary.facts())}</extensions></metadata>",
        *(f"<wpt {point}</wpt>" for point in points),
        f"<rte>{name}",
        *(f"<rtept {point}</rtept>" for point in route),
        "</rte>",
        "</gpx>\n",
    ]
    return "\n".join(lines)


def read_gpx_tour(text: str, problem: Problem) -> list[CityId]:
    """The named points of the one route; or failing that of the one track, or the waypoints."""
    root = parse_xml(text)
    if root.tag != "gpx":
        raise InputError("this XML is not GPX, the one kind that a tour is read from")
    if (metadata := root.find("metadata/extensions/tour")) is not None:
        check_format_version(metadata.get("format_version"))
    tour = []
    for number, point in enumerate(_points(root), 1):
        with located(f"point {number}"):
            tour.append(problem.find_city(_id(point)))
    return tour


def _angle(degrees: float) -> str:
    # GPX allows no exponent.
    return np.format_float_positional(float(degrees), trim="-")


def _exact_id(city: CityId, ids: set[CityId]) -> str:
    """For the rare id that its name would not give back."""
    twin = other_spelling(city)
    if legible(city).strip() == str(city) and (twin == city or twin not in ids):
        return ""
    return f'<extensions><id xmlns="{XML_NAMESPACE}">{escaped(json.dumps(city))}</id></extensions>'


def _points(root: Element) -> list[Element]:
    for tag, kind, path in (("rte", "routes", "rtept"), ("trk", "tracks", "trkseg/trkpt")):
        lines = [points for each in root.findall(tag) if (points := each.findall(path))]
        if len(lines) > 1:
            raise InputError(f"the GPX has {len(lines)} {kind}, and a tour is one")
        if lines:
            # Devices add unnamed points, which only shape the way between two stops.
            return [point for point in lines[0] if point.find("name") is not None] or lines[0]
    if waypoints := root.findall("wpt"):
        return waypoints
    raise InputError("the GPX has no route, track or waypoint")


def _id(point: Element) -> CityId:
    if exact := point.findtext("extensions/id"):
        return city_id(load_json(exact))
    if name := (point.findtext("name") or "").strip():
        return name
    raise InputError("it has no <name> to say which city it is")

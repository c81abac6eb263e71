"""The points of a GeoJSON file."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from pyaco.errors import InputError
from pyaco.io.context import ReadContext, listed, quoted
from pyaco.io.problems.points import (
    Place,
    as_name,
    doubt_hours,
    doubt_skipped,
    may_be_degrees,
    naming_keys,
    place_ids,
    places_problem,
)
from pyaco.io.tables.headings import heading
from pyaco.io.text.numerals import is_number
from pyaco.model.arrays import ProblemData, coordinate_costs
from pyaco.model.values import bounded_number, check_size, located, shown

TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "MultiPoint", "Point", "LineString")

Position = tuple[float, float]

# EPSG numbers most systems in degrees from 4000, and most projected ones in these ranges.
_USUALLY_DEGREES = {*range(4000, 5000), 83, 84, 6318, 6668, 7844}
_PROJECTED = (range(2000, 3800), range(3857, 3858), range(20_000, 32_800), range(900_913, 900_914))


def read_geojson(document: dict[str, Any], reading: ReadContext) -> ProblemData:
    reading.options.allow("GeoJSON", "columns", "encoding")
    if {*reading.options.columns} - {"id"}:
        raise InputError("in GeoJSON, --columns can only name the property that has the ids")
    features, points, skipped = [], [], []
    collections = list[dict[str, Any]]()
    for number, feature in enumerate(_features(document, collections), 1):
        with located(f"feature {number}"):
            found = [*map(_position, _positions(feature.get("geometry")))]
        features += [feature] * len(found)
        points += found
        if not found:
            skipped.append(str(_properties(feature).get("name") or "") or number)
    if not points:
        raise InputError("the GeoJSON has no points")
    check_size(len(points), matrix=False)
    reading.facts.append("the points of a GeoJSON file")
    doubt_skipped(skipped, "feature", reading)
    names = zip(_names(features, reading), points, strict=True)
    places = [Place(city, north, east, name) for (city, name), (east, north) in names]
    if _is_in_degrees(collections or [document], points, reading):
        return places_problem(places, "point", reading)
    reading.doubt(
        "the file's crs is not in degrees, so lengths are straight lines on its map, in its units; "
        "--as points confirms it"
    )
    return coordinate_costs(points, "plane", place_ids(places, reading))


def count_points(feature: Any) -> int:
    geometry = feature.get("geometry", feature) if isinstance(feature, dict) else None
    return len(_positions(geometry))


def _is_in_degrees(
    collections: list[dict[str, Any]], points: list[Position], reading: ReadContext
) -> bool:
    """There are thousands of systems, so the numbers have a say: metres are seldom so small."""
    systems = {json.dumps(each["crs"]) for each in collections if each.get("crs") is not None}
    codes = {int((re.findall(r"[0-9]{2,9}", system) or [0])[-1]) for system in systems}
    if len(codes) > 1:
        raise InputError("the collections of this GeoJSON do not have the same crs")
    code, array = next(iter(codes), 84), np.array(points)
    if code in _USUALLY_DEGREES:
        return code in (84, 4326) or np.abs(array).max() <= 360
    fits = bool((np.abs(array) <= (180, 90)).all() and (array != array.round()).any())
    if not code or any(code in codes for codes in _PROJECTED):
        fits = fits and may_be_degrees(array, headed=False)
    if fits:
        reading.doubt(
            "the file's crs is not one that pyaco knows to be in degrees, but its numbers look "
            "like longitudes and latitudes, and were read so; --as points confirms it"
        )
    return fits


def _features(
    document: dict[str, Any], collections: list[dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    """Also those of collections within collections, all of which are put into `collections`."""
    waiting = [document]
    while waiting:
        each = waiting.pop()
        if each.get("type") != "FeatureCollection":
            yield each if "geometry" in each else {"geometry": each}
            continue
        features = each.get("features")
        if not isinstance(features, list) or not all(isinstance(part, dict) for part in features):
            raise InputError('the "features" of GeoJSON are a list of objects')
        collections.append(each)
        waiting += reversed(features)


def _positions(geometry: object) -> list[object]:
    positions: list[object] = []
    waiting = [geometry]
    while waiting:
        if not isinstance(each := waiting.pop(), dict):
            continue
        kind, parts = each.get("type"), each.get("geometries", each.get("coordinates"))
        if kind not in ("Point", "MultiPoint", "GeometryCollection"):
            continue
        if not isinstance(parts, list):
            raise InputError(f"a {kind} cannot hold {shown(parts)}")
        if kind == "GeometryCollection":
            waiting += reversed(parts)
        else:
            positions += parts if kind == "MultiPoint" or not parts else [parts]
    return positions


def _position(numbers: object) -> Position:
    if not isinstance(numbers, list) or len(numbers) < 2:
        raise InputError(f"a position is [longitude, latitude], not {shown(numbers)}")
    # Scripts that convert tables often leave the numbers as text.
    east, north = (float(n) if isinstance(n, str) and is_number(n) else n for n in numbers[:2])
    return bounded_number(east, "the longitude"), bounded_number(north, "the latitude")


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    return properties if isinstance(properties, dict) else {}


def _names(features: list[dict[str, Any]], reading: ReadContext) -> list[tuple[str, str]]:
    """The id and the name of each: from its properties, or else from the feature's own id."""
    properties = [*map(_properties, features)]
    keys = naming_keys(properties)
    name = next((key for key in keys if heading(key) == "name"), "")
    if (chosen := reading.options.columns.get("id")) is not None:
        present = list(dict.fromkeys(key for each in properties for key in each))
        if chosen not in present and chosen.lower() != "none":
            there = listed([*map(shown, present)]) or "none"
            raise InputError(f"--columns names {shown(chosen)}, but the properties are {there}")
        keys = [chosen] * (chosen in present)
    if keys:
        reading.facts.append(f"ids from {quoted(keys[0])}")
    unused = dict.fromkeys(key for each in properties[:100] for key in each if key not in keys)
    doubt_hours(((key, [as_name(x.get(key)) for x in properties[:100]]) for key in unused), reading)

    def id_of(feature: dict[str, Any], own: dict[str, Any]) -> str:
        values = (as_name(own.get(key)) for key in keys)
        return next(filter(None, values), "" if keys or chosen else as_name(feature.get("id")))

    return [
        (id_of(feature, own), as_name(own.get(name)))
        for feature, own in zip(features, properties, strict=True)
    ]

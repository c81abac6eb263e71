"""The points of a GeoJSON file."""

import json
import re
from typing import Any

from pyaco.errors import InputError
from pyaco.problem.arrays import ProblemData, coordinate_costs
from pyaco.problem.io.headings import ID_HEADINGS, heading
from pyaco.problem.io.interpretation import Interpretation, listed, quoted
from pyaco.problem.io.numerals import is_number
from pyaco.problem.io.points import Place, doubt_skipped, place_ids, places_problem
from pyaco.problem.values import bounded_number, check_size, located, plain, shown

TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "MultiPoint", "Point", "LineString")

# WGS 84, and the common systems that are in degrees too.
_IN_DEGREES = re.compile(r"CRS:?84|CRS:?83|EPSG\W+(?:[0-9.]+\W+)?(?:4[0-9]{3}|7844|6668)\b", re.I)


def read_geojson(document: dict[str, Any], reading: Interpretation) -> ProblemData:
    reading.options.allow("GeoJSON", "columns", "encoding")
    if {*reading.options.columns} - {"id"}:
        raise InputError("in GeoJSON, --columns can only name the property that has the ids")
    features, points, skipped = [], [], []
    for number, feature in enumerate(_features(document), 1):
        with located(f"feature {number}"):
            found = _points(feature.get("geometry"))
        features += [feature] * len(found)
        points += found
        if not found:
            skipped.append(str(_properties(feature).get("name") or "") or number)
    if not points:
        raise InputError("the GeoJSON has no points")
    check_size(len(points), matrix=False)
    reading.facts.append("the points of a GeoJSON file")
    doubt_skipped(skipped, "feature", reading)
    names = _names(features, reading)
    system = document.get("crs")
    if system is None or _IN_DEGREES.search(json.dumps(system)):
        places = [Place(name, lat, lon) for name, (lon, lat) in zip(names, points, strict=True)]
        return places_problem(places, "point", reading)
    reading.doubt(
        "the file's crs is not in degrees, so lengths are straight lines on its map, in its units; "
        "--as points confirms it"
    )
    return coordinate_costs(points, "plane", place_ids(names, reading))


def _features(document: dict[str, Any]) -> list[dict[str, Any]]:
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(features, list) or not all(isinstance(each, dict) for each in features):
        raise InputError('the "features" of GeoJSON are a list of objects')
    return [each if "geometry" in each else {"geometry": each} for each in features]


def _points(geometry: object, *, nested: bool = False) -> list[tuple[float, float]]:
    if not isinstance(geometry, dict):
        return []
    kind, parts = geometry.get("type"), geometry.get("geometries", geometry.get("coordinates"))
    if kind not in ("Point", "MultiPoint", "GeometryCollection"):
        return []
    if not isinstance(parts, list) or (nested and kind == "GeometryCollection"):
        raise InputError(f"a {kind} cannot hold {shown(parts)}")
    if kind == "GeometryCollection":
        return [point for part in parts for point in _points(part, nested=True)]
    return [*map(_position, parts if kind == "MultiPoint" or not parts else [parts])]


def _position(numbers: object) -> tuple[float, float]:
    if not isinstance(numbers, list) or len(numbers) < 2:
        raise InputError(f"a position is [longitude, latitude], not {shown(numbers)}")
    # Scripts that convert tables often leave the numbers as text.
    east, north = (float(n) if isinstance(n, str) and is_number(n) else n for n in numbers[:2])
    return bounded_number(east, "the longitude"), bounded_number(north, "the latitude")


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    return properties if isinstance(properties, dict) else {}


def _names(features: list[dict[str, Any]], reading: Interpretation) -> list[str]:
    """From the property that is called an id or a name, or else from the features' own ids."""
    keys = list(dict.fromkeys(key for feature in features for key in _properties(feature)))
    titles = {heading(key): key for key in reversed(keys[:1000])}
    key = next((titles[title] for title in (*ID_HEADINGS, "title") if title in titles), None)
    if (chosen := reading.options.columns.get("id")) is not None:
        if chosen not in keys and chosen.lower() == "none":
            return [""] * len(features)
        if chosen not in keys:
            there = listed([*map(shown, keys)]) or "none"
            raise InputError(f"--columns names {shown(chosen)}, but the properties are {there}")
        key = chosen
    if key is not None:
        reading.facts.append(f"ids from {quoted(key)}")
    values = [each.get("id") if key is None else _properties(each).get(key) for each in features]
    return [
        "" if value is None else str(plain(value) if isinstance(value, float) else value).strip()
        for value in values
    ]

"""The placemarks of a KML file that are points."""

import re
from xml.etree.ElementTree import Element

from pyaco.errors import InputError
from pyaco.problem.arrays import ProblemData
from pyaco.problem.io.interpretation import Interpretation
from pyaco.problem.io.points import Place, doubt_skipped, place_at, places_problem
from pyaco.problem.values import located, shown

_POINTS = ("Point", "MultiGeometry/Point", "MultiGeometry/MultiGeometry/Point")


def read_kml(root: Element, reading: Interpretation) -> ProblemData:
    places: list[Place] = []
    skipped = []
    for number, placemark in enumerate(root.iter("Placemark"), 1):
        name = (placemark.findtext("name") or "").strip()
        points = [point for path in _POINTS for point in placemark.findall(path)]
        if not points:
            skipped.append(name or number)
        with located(f"placemark {number}"):
            places += [_place(name, point.findtext("coordinates") or "") for point in points]
    if not places:
        raise InputError("the KML file has no placemark that is a point")
    reading.facts.append("the placemarks of a KML file")
    doubt_skipped(skipped, "placemark", reading)
    return places_problem(places, "placemark", reading)


def _place(name: str, coordinates: str) -> Place:
    numbers = re.split(r"\s*,\s*", coordinates.strip())
    if len(numbers) not in (2, 3) or any(len(number.split()) != 1 for number in numbers):
        raise InputError(f"{shown(coordinates.strip())} is not one longitude,latitude")
    return place_at(name, numbers[1], numbers[0])

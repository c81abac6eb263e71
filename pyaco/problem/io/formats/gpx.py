"""The waypoints of a GPX file, or failing those the points of its routes or tracks."""

from xml.etree.ElementTree import Element

from pyaco.errors import InputError
from pyaco.problem.arrays import ProblemData
from pyaco.problem.io.interpretation import Interpretation
from pyaco.problem.io.points import Place, place_at, places_problem
from pyaco.problem.values import check_size, counted, located

_KINDS = {"waypoint": "wpt", "route point": "rte/rtept", "track point": "trk/trkseg/trkpt"}


def read_gpx(root: Element, reading: Interpretation) -> ProblemData:
    found = {noun: points for noun, path in _KINDS.items() if (points := root.findall(path))}
    if not found:
        raise InputError("the GPX file has no waypoints, routes or tracks")
    noun = next(iter(found))
    check_size(len(found[noun]), matrix=False)
    places = _places(found.pop(noun), noun)
    reading.facts.append(f"the {noun}s of a GPX file")
    if noun != "waypoint" and len(places) > 1 and places[0] == places[-1]:
        places.pop()
        reading.facts.append("the last is the way back to the first")
    if noun == "track point":
        reading.doubt(
            "there are no waypoints, so each point of the track is a stop; --as points confirms it"
        )
    known = {place[1:] for place in places}
    for kind, points in found.items():
        if skipped := sum(place[1:] not in known for place in _places(points, kind)):
            reading.doubt(
                f"skipped {counted(skipped, kind)}, since the {noun}s are the stops; --as points "
                "confirms it"
            )
    return places_problem(places, noun, reading)


def _places(points: list[Element], noun: str) -> list[Place]:
    places = []
    for number, point in enumerate(points, 1):
        with located(f"{noun} {number}"):
            places.append(place_at(point.findtext("name"), point.get("lat"), point.get("lon")))
    return places

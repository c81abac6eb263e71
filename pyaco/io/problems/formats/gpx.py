"""The waypoints of a GPX file, or failing those the points of its routes or tracks."""

from xml.etree.ElementTree import Element

from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.problems.points import Place, place_at, places_problem
from pyaco.io.text.xml import count_tags
from pyaco.model.arrays import ProblemData
from pyaco.model.values import counted, located

_KINDS = {"waypoint": "wpt", "route point": "rte/rtept", "track point": "trk/trkseg/trkpt"}


def count_points(text: str) -> int:
    """The stops that the file seems to have, in a small part of the time that parsing takes."""
    waypoints = count_tags(text, "wpt")
    # The last point of a route or a track may be the way back.
    return waypoints or max((count_tags(text, "rtept") or count_tags(text, "trkpt")) - 1, 0)


def read_gpx(root: Element, reading: ReadContext) -> ProblemData:
    reading.options.allow("GPX", "encoding", "columns")
    if reading.options.columns not in ({}, {"id": "name"}):
        raise InputError("in GPX, --columns can only be id=name, which keeps the named points")
    found = {noun: points for noun, path in _KINDS.items() if (points := root.findall(path))}
    if not found:
        raise InputError("the GPX file has no waypoints, routes or tracks")
    noun = next(iter(found))
    places = _places(found.pop(noun), noun)
    if reading.options.columns:
        places = [place for place in places if place.name]
    reading.facts.append(f"the {noun}s of a GPX file")
    if noun != "waypoint" and len(places) > 1 and places[0] == places[-1]:
        places.pop()
        reading.facts.append("the last is the way back to the first")
    if noun == "track point":
        reading.doubt(
            "there are no waypoints, so each point of the track is a stop; --as points confirms it"
        )
    unnamed = sum(not place.name for place in places)
    if noun != "waypoint" and 0 < unnamed < len(places):
        reading.doubt(
            f"{counted(unnamed, noun)} without a name may only shape the way, but counted as "
            "stops; --columns id=name keeps just the named ones, and --as points confirms them all"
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

"""The placemarks of a KML file that are points, with those of the files that a .kmz links."""

import posixpath
import re
from collections.abc import Iterator, Mapping
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from pyaco.errors import InputError
from pyaco.io.context import ReadContext, listed
from pyaco.io.problems.points import Place, doubt_skipped, naming_keys, place_at, places_problem
from pyaco.io.text.xml import count_tags, parse_xml
from pyaco.model.arrays import ProblemData
from pyaco.model.values import CityId, counted, located, shown


def count_points(text: str) -> int:
    """In a small part of the time that parsing takes."""
    return count_tags(text, "Point")


def read_kml(root: Element, reading: ReadContext, packed: Mapping[str, str]) -> ProblemData:
    """`packed` has the text of each map in the same archive, with that of `root` first."""
    reading.options.allow("KML", "encoding")
    outside: list[str] = []
    placemarks = [*_placemarks(root, packed, outside, reading)]
    fields = [*map(_fields, placemarks)]
    keys = naming_keys(fields)
    places: list[Place] = []
    skipped: list[CityId] = []
    for number, (placemark, own) in enumerate(zip(placemarks, fields, strict=True), 1):
        names = [(placemark.findtext("name") or "").strip(), *(own.get(key, "") for key in keys)]
        name, *others = [*filter(None, names)] or [""]
        if not (points := [*placemark.iter("Point")]):
            skipped.append(name or number)
        with located(f"placemark {number}"):
            found = [_place(name, point.findtext("coordinates") or "") for point in points]
        # A placemark's own name is all that a map program shows of it.
        other_name = others[0] if others and not names[0] else ""
        places += [place._replace(other_name=other_name) for place in found]
    links = f"{counted(len(outside), 'link')} to other files ({listed([*map(shown, outside)])})"
    if not places:
        advice = f", only {links}; export the map with its data" if outside else ""
        raise InputError(f"the KML file has no placemark that is a point{advice}")
    reading.facts.append("the placemarks of a KML file")
    doubt_skipped(skipped, "placemark", reading)
    if outside:
        reading.doubt(f"skipped {links}, which may hold more stops; --as points confirms it")
    return places_problem(places, "placemark", reading)


def _placemarks(
    root: Element, packed: Mapping[str, str], outside: list[str], reading: ReadContext
) -> Iterator[Element]:
    """Each file of the archive is read once. Links that lead out of it go into `outside`."""
    main, *unread = packed or [""]
    documents = [(main, root)]
    for path, document in documents:
        yield from document.iter("Placemark")
        for link in document.iter("NetworkLink"):
            address = (link.findtext("Link/href") or link.findtext("Url/href") or "").strip()
            relative = unquote(address).replace("\\", "/")
            folders = (posixpath.dirname(path), "")
            targets = (posixpath.normpath(posixpath.join(each, relative)) for each in folders)
            if (target := next((each for each in targets if each in packed), None)) is None:
                outside.append(address)
            elif target in unread:
                unread.remove(target)
                with located(shown(target)):
                    documents.append((target, parse_xml(packed[target])))
    if unread:
        reading.doubt(
            f"skipped {listed([*map(shown, unread)])}, to which {shown(main)} has no link; --as "
            "points confirms it"
        )


def _fields(placemark: Element) -> dict[str, str]:
    """The columns of the table that it was exported from."""
    if (data := placemark.find("ExtendedData")) is None:
        return {}
    values = [(each, each.findtext("value")) for each in data.iter("Data")]
    values += [(each, each.text) for each in data.iter("SimpleData")]
    return {each.get("name", ""): (value or "").strip() for each, value in values}


def _place(name: str, coordinates: str) -> Place:
    numbers = re.split(r"\s*,\s*", coordinates.strip())
    if len(numbers) not in (2, 3) or any(len(number.split()) != 1 for number in numbers):
        raise InputError(f"{shown(coordinates.strip())} is not one longitude,latitude")
    return place_at(name, numbers[1], numbers[0])

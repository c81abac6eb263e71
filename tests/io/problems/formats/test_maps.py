"""Map files as programs export them."""

import json

import pytest

from pyaco import InputError
from pyaco.io.problems.formats import json as json_reader
from tests.io.problems.formats.test_formats import (
    FEATURES,
    ON_GLOBE,
    RECORDS,
    collection,
    gpx,
    gpx_points,
    kml,
    zipped,
)
from tests.io.villages import NAMES, PLACES


def link(address):
    return f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"


def with_properties(make):
    return [each | {"properties": make(k, NAMES[k])} for k, each in enumerate(FEATURES)]


def crs(code):
    return {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}


def nested(geometry):
    return {"type": "GeometryCollection", "geometries": [geometry]}


ORDINARY = {
    "another code for degrees": collection(FEATURES, crs=crs(6318)),
    "an old-style crs": collection(FEATURES, crs={"type": "EPSG", "properties": {"code": 4326}}),
    "null ids": collection(with_properties(lambda k, name: {"id": None, "name": name})),
    "a sequence": "".join(f"\x1e{json.dumps(each, indent=1)}\n" for each in FEATURES),
    "collections in one": collection([json.loads(collection(FEATURES[:2])), *FEATURES[2:]]),
    "collections in a row": collection(FEATURES[:2]) + "\n" + collection(FEATURES[2:]),
    "nested geometries": collection(
        [x | {"geometry": nested(nested(x["geometry"]))} for x in FEATURES]
    ),
    "undeclared prefixes": kml("<gx:Tour/>").replace("<Folder>", '<Folder xsi:type="a">'),
    "names among the data": kml()
    .replace("<name>", '<ExtendedData><SchemaData><SimpleData name="NAME">')
    .replace("</name>", "</SimpleData></SchemaData></ExtendedData>"),
    "zipped on a Mac": zipped({"__MACOSX/._doc.kml": b"\0\5", "doc.kml": kml()}),
    "linked in a circle": zipped(
        {
            "files/my stops.kml": kml(link("../doc.kml")),
            "doc.kml": f"<kml>{link('files/my%20stops.kml')}</kml>",
        }
    ),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_the_stops_keep_their_names_and_their_globe(kind, read):
    problem, notes = read(ORDINARY[kind])
    assert (problem.ids, problem.costs.metric, notes) == (NAMES, "sphere", "")
    assert problem.costs.coordinates().tolist() == PLACES


@pytest.mark.parametrize(
    ("code", "scale", "metric"),
    [
        (9057, 1, "sphere"),
        (3857, 1, "sphere"),
        (4647, 1e5, "plane"),
        (25832, 1e5, "plane"),
        (9057, 1e5, "plane"),
    ],
)
def test_the_numbers_tell_degrees_from_metres_under_any_code(code, scale, metric, read):
    points = [{"type": "Point", "coordinates": [lon * scale, lat * scale]} for lat, lon in PLACES]
    problem, notes = read(collection(points, crs=crs(code)))
    assert (problem.costs.metric, "crs" in notes) == (metric, True)


def test_a_stop_without_an_id_goes_by_its_name(read):
    problem, _ = read(collection(with_properties(lambda k, name: {"id": k or None, "name": name})))
    assert (problem.ids, problem.find_city("Forge")) == (("Mill", 1, 2, 3, 4, 5), 1)


ROUTE = gpx(f'<rte>{gpx_points("rtept", ON_GLOBE[:5])}<rtept lat="52.43" lon="13.4"/></rte>')


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (kml(link("more.kml")), "skipped 1 link to other files ('more.kml')"),
        (zipped({"doc.kml": kml(), "old.kml": kml()}), "skipped 'old.kml'"),
        (ROUTE, "1 route point without a name may only shape the way"),
        (collection(with_properties(lambda k, name: {"opening_hours": "24/7"})), "opening hours"),
    ],
    ids=range(4),
)
def test_what_may_be_a_stop_or_none_gets_a_note(content, note, read):
    problem, notes = read(content)
    assert (problem.size, note in notes, read(content, as_="points")[1]) == (6, True, "")


def test_shaping_points_can_be_left_out_and_links_are_not_followed(read):
    assert read(ROUTE, columns="id=name")[0].ids == NAMES[:5]
    with pytest.raises(InputError, match=r"only 1 link .* export the map with its data"):
        read(f"<kml>{link('../stops.kml')}</kml>")


def many(item, separator=","):
    return separator.join([json.dumps(item)] * 250_001)


# Each is broken after the limit, which a reader that went on would report.
PAST_THE_LIMIT = {
    "records": lambda: f"[{many(RECORDS[0])},",
    "under a key": lambda: f'{{"depot": [1, 2], "stops": [{many([1.5, 2])},',
    "by name": lambda: json.dumps({k: [k, 1] for k in range(250_001)})[:-1],
    "lines": lambda: many({"x": 1, "y": 2}, "\n") + "\n{",
    "features": lambda: f'{{"features": [{many(FEATURES[0]["geometry"])},',
    "pairs": lambda: json.dumps([{"from": k, "to": k + 1, "km": 1} for k in range(90_000)])[:-1],
    "route points": lambda: f"<gpx><rte>{'<rtept/>' * 250_002}",
    "track points": lambda: f"<gpx><trk>{'<trkpt/>' * 250_002}",
    "prefixed points": lambda: f"<k:kml>{'<k:Point>' * 250_001}",
}


@pytest.mark.parametrize("kind", PAST_THE_LIMIT)
def test_reading_stops_at_the_limit(kind, read):
    with pytest.raises(InputError, match="too many"):
        read(PAST_THE_LIMIT[kind]())


@pytest.mark.parametrize(
    "item", [lambda k: {"x": k, "y": 1}, lambda k: {"type": "Point", "coordinates": [k / 9, 1]}]
)
def test_the_limit_itself_is_read(item, read, monkeypatch):
    monkeypatch.setattr(json_reader._core, "MAX_CITIES", 300)
    assert read(json.dumps([*map(item, range(300))]))[0].size == 300
    with pytest.raises(InputError, match="too many cities"):
        read(json.dumps([*map(item, range(301))]))

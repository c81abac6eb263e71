"""Workbooks, JSON and the files of maps."""

import datetime
import gzip
import io
import json
import math
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyaco
from tests.io.problems.layouts.test_layouts import (
    MATRICES,
    NOTED,
    PADDED_MATRICES,
    TABLES_OF_POINTS,
)
from tests.io.problems.layouts.test_layouts import REFUSED as REFUSED_TABLES
from tests.io.problems.test_reading import DAMAGE, damaged
from tests.io.villages import COSTS, NAMES, PLACES, POINTS, lines, named, without

STOPS = [["name", "x", "y"], *named(POINTS)]
ON_GLOBE = named(PLACES)
RECORDS = [{"name": name, "lat": lat, "lon": lon} for name, lat, lon in ON_GLOBE]
FRAME = pd.DataFrame(RECORDS)
FEATURES = [
    {
        "type": "Feature",
        "properties": {"Name": name, "code": f"{name}!"},
        "geometry": {"type": "Point", "coordinates": [lon, lat, 30]},
    }
    for name, lat, lon in ON_GLOBE
]
AREA = {"type": "Feature", "properties": {"name": "Park"}, "geometry": {"type": "Polygon"}}
ENTITIES = '<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]>'


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def with_sheet_edited(data, old, new):
    files, sheet = members(data), "xl/worksheets/sheet1.xml"
    assert old in files[sheet]
    return zipped(files | {sheet: files[sheet].replace(old, new, 1)})


def collection(features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def gpx_points(tag, rows=ON_GLOBE):
    return "".join(f'<{tag} lat="{a}" lon="{b}"><name>{n}</name></{tag}>\n' for n, a, b in rows)


def gpx(body):
    return f'<?xml version="1.0"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">{body}</gpx>'


def kml(more=""):
    marks = "".join(
        f"<Placemark><name><![CDATA[{name}]]></name><Point><coordinates>\n {lon},{lat},0\n"
        "</coordinates></Point></Placemark>"
        for name, lat, lon in ON_GLOBE
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{marks}{more}</Folder></kml>'


def reply(**more):
    return json.dumps({"code": "Ok", "durations": without([(0, 1)], None), **more})


PLACE_FILES = {
    "workbook": workbook(
        Empty=[],
        About=[["Stops of week 19"], ["Ask the office"]],
        Stops=[["Monday"], [], ["", "name", "lat", "lon"], *(["", *r] for r in ON_GLOBE)],
    ),
    "workbook of text": workbook(
        S=[["name", "lat", "lon"], *([str(c).replace(".", ",") for c in r] for r in ON_GLOBE)]
    ),
    "geojson": collection(FEATURES),
    "geojson with a crs": collection(
        FEATURES, crs={"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}
    ),
    "a list of features": json.dumps(FEATURES),
    "a feature on each line": "\n".join(map(json.dumps, FEATURES)),
    "waypoints": gpx(gpx_points("wpt")),
    "a round route": gpx(f"<rte>{gpx_points('rtept', [*ON_GLOBE, ON_GLOBE[0]])}</rte>"),
    "waypoints and their route": gpx(f"{gpx_points('wpt')}<rte>{gpx_points('rtept')}</rte>"),
    "gzipped gpx": gzip.compress(gpx(gpx_points("wpt")).encode(), mtime=0),
    "gpx in utf-16": gpx(gpx_points("wpt")).replace("?>", ' encoding="UTF-16"?>').encode("utf-16"),
    "kml": kml(),
    "kmz": zipped({"doc.kml": kml(), "images/pin.png": b"\x89PNG"}),
    "records": json.dumps(RECORDS, indent=1),
    "fenced records": f"```json\n{json.dumps(RECORDS)}\n```\n",
    "records under a key": json.dumps({"day": "Monday", "stops": RECORDS}),
    "a record on each line": FRAME.to_json(orient="records", lines=True),
    "nested records": json.dumps(
        [{"name": n, "location": {"lat": a, "lng": b}} for n, a, b in ON_GLOBE]
    ),
    "records by name": json.dumps({n: {"lat": a, "lon": b} for n, a, b in ON_GLOBE}),
    "rows under headings": json.dumps([["name", "lat", "lon"], *ON_GLOBE]),
    "pandas' columns": FRAME.to_json(),
    "pandas' split": FRAME.to_json(orient="split"),
    "lists of columns": json.dumps(FRAME.to_dict("list")),
}
COST_FILES = {
    "workbook": workbook(S=[[None, *NAMES], *named(without([(0, 1)], None))]),
    "rows": json.dumps(without([(0, 1)], None)),
    "routing table": reply(
        sources=[{"location": p} for p in PLACES], destinations=[{"location": p} for p in PLACES]
    ),
    "nested objects": pd.DataFrame(without([(0, 1)], None), NAMES, NAMES).to_json(),
    "pairs": json.dumps(
        [
            {"from": a, "to": b, "km": without([(0, 1)], None)[a][b]}
            for a in range(6)
            for b in range(6)
        ]
    ),
}


@pytest.mark.parametrize("kind", PLACE_FILES)
def test_places_in_each_format(kind, read):
    problem, notes = read(PLACE_FILES[kind])
    assert (problem.ids, problem.costs.metric, notes) == (NAMES, "sphere", "")
    assert problem.costs.coordinates().tolist() == PLACES


@pytest.mark.parametrize("kind", COST_FILES)
def test_costs_in_each_format(kind, read):
    problem, notes = read(COST_FILES[kind])
    assert (problem.costs.matrix().tolist(), notes) == (without([(0, 1)], math.inf), "")


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(POINTS),
        json.dumps(named(POINTS)),
        json.dumps(dict(zip(NAMES, POINTS, strict=True))),
        workbook(S=POINTS),
        workbook(S=[["name", "x", "y"], *named(POINTS, ["# 1", '"a', "---", "b\nc", "d", "e"])]),
        with_sheet_edited(workbook(S=STOPS), b'ref="A1:C7"', b'ref="A1:C3"'),
    ],
    ids=range(6),
)
def test_no_row_of_points_is_lost(content, read):
    problem, notes = read(content)
    assert (problem.costs.coordinates().tolist(), notes) == (POINTS, "")


def test_sheets_are_chosen_by_name_or_number(read):
    data = workbook(Monday=STOPS[:4], Tuesday=STOPS)
    with pytest.raises(pyaco.InputError, match=r"'Monday', 'Tuesday'.*--sheet"):
        read(data)
    assert [read(data, sheet=sheet)[0].size for sheet in ("monday", "Tuesday", 2)] == [3, 6, 6]
    assert "sheet `Tuesday`" in read(data, sheet=2)[0].description


def test_a_formula_counts_by_its_stored_result(read):
    data = workbook(S=[*STOPS[:-1], ["Moor", "=7*7", 41]])
    with pytest.raises(pyaco.InputError, match="formula in B7 has no stored result"):
        read(data)
    empty = next(
        each
        for each in (b"<v></v>", b"<v />", b"<v/>")
        if each in members(data)["xl/worksheets/sheet1.xml"]
    )
    assert (
        read(with_sheet_edited(data, empty, b"<v>49</v>"))[0].costs.coordinates().tolist() == POINTS
    )


@pytest.mark.parametrize(
    ("content", "note", "options"),
    [
        (
            collection([*FEATURES, AREA]),
            "skipped 1 feature without a point ('Park')",
            {"as_": "points"},
        ),
        (collection([*FEATURES, {"type": "Feature", "geometry": None}]), "(7)", {"as_": "points"}),
        (
            collection(FEATURES, crs={"properties": {"name": "EPSG:25832"}}),
            "crs",
            {"as_": "points"},
        ),
        (kml("<Placemark><name>Lane</name><LineString/></Placemark>"), "'Lane'", {"as_": "points"}),
        (gpx(f"<trk><trkseg>{gpx_points('trkpt')}</trkseg></trk>"), "track", {"as_": "points"}),
        (
            gpx(f"{gpx_points('wpt')}<rte>{gpx_points('rtept', [['a', 1, 2]])}</rte>"),
            "1 route point",
            {"as_": "points"},
        ),
        (gpx(gpx_points("wpt", named(PLACES, "abcdea"))), "'a (2)'", {"as_": "points"}),
        (
            json.dumps({"depot": {"lat": 1, "lon": 2}, "stops": RECORDS}),
            "not `depot`",
            {"sheet": "stops"},
        ),
        (
            reply(distances=COSTS.tolist()),
            "--columns cost=distances",
            {"columns": "cost=distances"},
        ),
    ],
    ids=range(9),
)
def test_what_is_skipped_or_chosen_gets_a_note(content, note, options, read):
    problem, notes = read(content)
    assert problem.size == 6
    assert note in notes
    assert f"--{next(iter(options)).rstrip('_')}" in notes
    assert read(content, **options)[1] == ""


def test_options_choose_among_a_files_parts(read):
    assert read(collection(FEATURES), columns="id=code")[0].ids[0] == "Mill!"
    assert read(collection(FEATURES), columns="id=none")[0].ids == (1, 2, 3, 4, 5, 6)
    both = reply(distances=COSTS.tolist())
    assert read(both, columns="cost=distances")[0].costs.matrix().tolist() == COSTS.tolist()
    vroom = json.dumps([{"id": name, "location": [lon, lat]} for name, lat, lon in ON_GLOBE])
    problem, _ = read(vroom, columns="lon=location,lat=location")
    assert (problem.ids, problem.costs.coordinates().tolist()) == (NAMES, PLACES)


def test_xml_is_read_in_the_encoding_that_it_declares(read):
    text = gpx(gpx_points("wpt", [["Причал", 1, 2]])).replace("?>", ' encoding="windows-1251"?>')
    problem, notes = read(text.encode("cp1251"))
    assert (problem.ids, notes) == (("Причал",), "")


REFUSED = {
    "XML with a DTD": ENTITIES + "<gpx><wpt lat='1' lon='2'><name>&c;</name></wpt></gpx>",
    "with a DTD or entities": with_sheet_edited(
        workbook(S=STOPS), b"<worksheet", ENTITIES.encode() + b"<worksheet"
    ),
    "zip data grows past": zipped(members(workbook(S=STOPS)) | {"xl/filler.xml": b" " * 2**26}),
    "100 times its size": zipped({"doc.kml": b" " * 2**26}),
    "at most 1,000,000 rows": with_sheet_edited(
        workbook(S=STOPS), b'<row r="7"', b'<row r="900000000"'
    ),
    "damaged or cut off": workbook(S=STOPS)[:-40],
    "unpack an archive": zipped({"stops.csv": "x,y"}),
    "an .xls file": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500),
    "the sheet 'S' is empty": workbook(S=[]),
    "row 3: there is no valid x": workbook(S=[*STOPS[:2], ["a", datetime.date(2020, 5, 1), 3]]),
    "record 2: there is no valid lon": json.dumps([RECORDS[0], {"name": "a", "lat": 1}]),
    "record 2 is empty": json.dumps([RECORDS[0], {}, RECORDS[1]]),
    "'a' is given twice": '{"a": [1, 2], "b": [3, 4], "a": [5, 6]}',
    "line 2: this is not valid JSON": '[{"x": 1, "y": 2},\n]',
    "too deep a nesting": "[" * 100_000,
    "'jobs', 'vehicles'; choose one with --sheet": json.dumps({"jobs": RECORDS, "vehicles": [{}]}),
    "sources are not its destinations": reply(
        sources=[{"location": [1, 2]}], destinations=[{"location": [3, 4]}]
    ),
    "report of an error: 'Too many'": json.dumps({"code": "TooBig", "message": "Too many"}),
    "has no points": collection([AREA]),
    "feature 1: a position is": collection([{"type": "Point", "coordinates": [1]}]),
    "waypoint 2: latitude 91": gpx(gpx_points("wpt", [["a", 1, 2], ["b", 91, 2]])),
    "waypoint 1: '1', None is no latitude": gpx("<wpt lat='1'/>"),
    "250,001 cities are too many": gpx("<wpt />" * 250_001),
    "at most 10,000,000 tags": gpx("<" * 10**7),
    "at most 5,000,000 lists": "[" * 5_000_001,
    "only GPX and KML": "<?xml version='1.0'?><svg/>",
    "not valid XML": gpx(gpx_points("wpt"))[:-3],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refuses_what_is_broken_or_unsafe(cause, read):
    with pytest.raises(pyaco.InputError, match=cause):
        read(REFUSED[cause])


BAD_ROWS = [STOPS[0], STOPS[1], ["Forge", "far", 3], *STOPS[3:]]
BAD_RECORDS = [dict(zip(STOPS[0], row, strict=True)) for row in BAD_ROWS[1:]]


@pytest.mark.parametrize(
    ("document", "place"),
    [
        (BAD_ROWS, "row 3"),
        ({"stops": BAD_ROWS}, "row 3"),
        (BAD_RECORDS, "record 2"),
        ({"stops": BAD_RECORDS}, "record 2"),
        ({"columns": STOPS[0], "data": BAD_ROWS[1:]}, "record 2"),
    ],
)
def test_json_counts_its_rows_and_records_from_1(document, place, read):
    with pytest.raises(pyaco.InputError, match=f": {place}: there is no valid x"):
        read(json.dumps(document))


def test_a_sheet_has_rows_but_a_users_words_stay(read):
    problem, _ = read(workbook(S=[["Stops"], ["of May"], *STOPS]))
    assert "skipped as a title: rows 1 to 2" in problem.description
    twins = [["id", "x", "y"], ["gate on line 2", 1, 2], ["gate on line 2", 3, 4]]
    cause = "row 3: id 'gate on line 2' is used twice, first on row 2"
    with pytest.raises(pyaco.InputError, match=cause):
        read(workbook(S=twins))


@pytest.mark.parametrize("write", [lines, json.dumps, lambda rows: workbook(S=rows)])
def test_a_matrix_in_a_table_has_no_column_of_costs(write, read):
    with pytest.raises(pyaco.InputError, match="cost=COLUMN is for a table of pairs"):
        read(write(COSTS.tolist()), as_="matrix", columns="cost=2")


def test_a_routing_services_matrix_is_chosen_as_a_column(read):
    problem, _ = read(reply(distances=(2 * COSTS).tolist()), as_="matrix", columns="cost=distances")
    assert problem.costs.matrix().tolist() == (2 * COSTS).tolist()


def reads_or_refuses(path, data, options):
    path.write_bytes(data)
    try:
        said = pyaco.read(path, **options).description
    except pyaco.InputError as error:
        said = str(error)
    assert said.isprintable()


OPTIONS = st.sampled_from(
    [{}, {}, {}, {"as_": "points"}, {"as_": "matrix"}, {"as_": "pairs"}, {"columns": "lat=2,lon=3"}]
)
LAYOUTS = MATRICES | PADDED_MATRICES | TABLES_OF_POINTS
SAMPLES = [*PLACE_FILES.values(), *COST_FILES.values()] * 2
SAMPLES += [lines(rows) for rows, _ in LAYOUTS.values()]
SAMPLES += [text for text, *_ in (*NOTED.values(), *REFUSED_TABLES.values())]
KEYS = ["type", "features", "geometry", "coordinates", "properties", "durations", "columns", "data"]
JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from(["Point", "Feature", "FeatureCollection", "x", "1", ""]),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(
            st.sampled_from([*KEYS, "x", "y", "name", "from", "to"]), inner, max_size=4
        )
    ),
    max_leaves=15,
)


@pytest.mark.filterwarnings("ignore::pyaco.InputWarning")
@settings(max_examples=400)
@given(st.sampled_from(SAMPLES), st.lists(DAMAGE, max_size=3), st.integers(0, 20), OPTIONS)
def test_no_bytes_crash_a_reader(tmp_path_factory, sample, damages, member, options):
    data = sample if isinstance(sample, bytes) else sample.encode()
    if data.startswith(b"PK") and member:
        # Damage to the archive itself seldom gets past its checksums.
        files = members(data)
        name = [*files][member % len(files)]
        data = zipped(files | {name: damaged(files[name], damages)})
    else:
        data = damaged(data, damages)
    reads_or_refuses(tmp_path_factory.getbasetemp() / "damaged", data, options)


@pytest.mark.filterwarnings("ignore::pyaco.InputWarning")
@settings(max_examples=300)
@given(JSON, OPTIONS)
def test_no_json_crashes_a_reader(tmp_path_factory, document, options):
    reads_or_refuses(tmp_path_factory.getbasetemp() / "any", json.dumps(document).encode(), options)

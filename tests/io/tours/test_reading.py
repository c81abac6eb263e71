"""Tours that other programs wrote, and .tour files for other programs."""

import math
from unicodedata import normalize

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyaco.errors import InputError
from pyaco.io.tours.formats import parse_tour
from pyaco.model.problem import Problem
from tests.io.tours.tour_texts import read_tour, tour_file_text

POINTS = [(0, 0), (3, 0), (3, 4), (0, 4), (1, 9)]
PLACES = [0, 3, 1, 4, 2]
NAMES = ["Quay", "Old Mill", "Weir", "Kiln", "Farm"]
READABLE = ["csv", "json", "geojson", "gpx", "tour"]
FROM_0, FROM_1, SPARSE, SHUFFLED = range(5), range(1, 6), [101, 205, 307, 2, 9], [3, 1, 5, 2, 4]


def problem_of(ids):
    return Problem.from_coordinates(POINTS[: len(ids)], metric="sphere", ids=ids, name="vale")


def written(suffix, ids, places=PLACES):
    tour = [ids[place] for place in places]
    return tour_file_text(f"t.{suffix}", problem_of(ids), tour, length=9, closed=True)


CONCORDE = [
    "5\n0 3 1 4 2 \n",
    "5\n0 3 1\n4 2",
    "5\n0\n3\n1\n4\n2\n",
    "5 0 3 1 4 2",
    "5\n0,3,1,4,2,0",
    "6\n0 3 1 4 2 0",
    "5\n0 3 1 4 2 -1\nEOF",
    "5 5\n0 3 7\n3 1 2\n1 4 5\n4 2 5\n2 0 1\n",
    "5 5\n0 3 7\n2 4 5\n1 3 2\n0 2 1\n1 4 5\n",
    "5\t5\n0\t3\n3\t1\n1\t4\n4\t2\n2\t0\n",
]


@pytest.mark.parametrize("ids", [FROM_0, FROM_1, SPARSE, SHUFFLED, NAMES])
@pytest.mark.parametrize("text", CONCORDE)
def test_concorde_counts_places_from_0(text, ids):
    assert parse_tour(text, problem_of(ids)) == [ids[place] for place in PLACES]


LKH = """NAME : vale.9.tour
COMMENT : Length = 9
COMMENT : Found by LKH [Keld Helsgaun] Mon Jan  1 00:00:00 2024
TYPE : TOUR
DIMENSION : 5
TOUR_SECTION
1\n4\n2\n5\n3\n-1
EOF
"""
LISTS = [
    LKH,
    "TOUR_SECTION\n0 3 1 4 2 -1",
    "0 3 1 4 2",
    "5\n1 4 2 5 3",
    "Path\n1\n4\n2\n5\n3\n1\n",
    '"Best route, Monday"\n0\n3\n1\n4\n2',
    "Monday\nLength 4\n\ncity\n1\n4\n2\n5\n3",
    "Length: 4\nTour:\n1 4 2 5 3",
    "note,Path\na,1\nb,4\nc,2\nd,5\ne,3",
    "Path\n\uff11\n4e0\n2\n5\n3",
    "tour\n0\n3\n1\n4\n2",
    "0\n1\n4\n2\n5\n3",
    "0\n0\n3\n1\n4\n2",
    "0\n3\n1\n4\n2\n0",
    ",Path\n0,1\n1,4\n2,2\n3,5\n4,3",
    ",0\n0,1\n1,4\n2,2\n3,5\n4,3",
    '"","x"\n"1",1\n"2",4\n"3",2\n"4",5\n"5",3',
    "step;node\n1;1\n2;4\n3;2\n4;5\n5;3",
    "\n".join(f"{place:.18e}" for place in PLACES),
    "1.0\n4.0\n2.0\n5.0\n3.0",
    "from,to,km\n1,4,2.5\n4,2,1\n2,5,1\n5,3,1\n3,1,1",
    "0 3 7\n3 1 2\n1 4 5\n4 2 5",
    "Path\n1\n4\n2\n5\n3\nTotal distance: 1,292.5 km",
    "node,x\n1,0\n4,0\n2,3\n5,1\n3,3",
    "id,Path\n1,1\n2,4\n3,2\n4,5\n5,3",
    "Step,Path\n2,4\n1,1\n3,2\n5,3\n4,5",
    "sequence,Path\nA,1\nA,4\nB,2\nB,5\nB,3",
    "[0, 3, 1, 4, 2]",
    '{"route": [1, 4, 2, 5, 3, 1]}',
    "[0 3 1\n 4 2]",
    "best = array([0, 3, 1, 4, 2])",
    "(1, 4, 2, 5, 3)",
    "2024-01-02\n1-4-2-5-3-1",
    "Route #1: 1 4 2 5 3\nCost 12",
    "Objective: 7293\nRoute for vehicle 0:\n 0 -> 3 -> 1 -> 4 -> 2 -> 0\nDistance: 7293",
]


@pytest.mark.parametrize("ids", [FROM_0, FROM_1, NAMES])
@pytest.mark.parametrize("text", LISTS)
def test_numbers_with_one_reading(text, ids):
    assert parse_tour(text, problem_of(ids)) == [ids[place] for place in PLACES]


@pytest.mark.parametrize(
    "top", ["Path", "Stop", "Маршрут", "My round, Monday", "5", "0", "Monday\n\nPath"]
)
def test_names_under_any_heading(top):
    assert parse_tour("\n".join([top, *NAMES[::-1]]), problem_of(NAMES)) == NAMES[::-1]


@pytest.mark.parametrize(
    "text",
    [
        " → ".join(NAMES[::-1]),
        "80.6 km: " + " > ".join(NAMES[::-1]),
        "Length  9\nTour    " + ", ".join(NAMES[::-1]),
        repr(NAMES[::-1]),
        "stop,city\n" + "\n".join(f"{turn},{name}" for turn, name in enumerate(NAMES[::-1], 1)),
    ],
)
def test_names_as_programs_print_them(text):
    assert parse_tour(text, problem_of(NAMES)) == NAMES[::-1]


@pytest.mark.parametrize(
    ("ids", "separator"), [(["1 > 0", "Day: 2", "(3)"], "\n"), (["A: 1", "B (2)", "C"], " -> ")]
)
def test_marks_in_a_name_are_part_of_it(ids, separator):
    assert parse_tour(separator.join(ids), problem_of(ids[::-1])) == ids


@pytest.mark.parametrize("suffix", READABLE)
@pytest.mark.parametrize("forms", [("NFC", "NFD"), ("NFD", "NFC")])
def test_accents_match_however_they_are_coded(suffix, forms):
    in_file, ids = ([normalize(form, name) for name in ("Zoë", "Café", "한")] for form in forms)
    assert parse_tour(written(suffix, in_file, range(3)), problem_of(ids[::-1])) == ids


def test_ids_come_before_names_that_are_numbers():
    assert parse_tour("id,name\n1,3\n2,1\n3,2", problem_of([1, 2, 3])) == [1, 2, 3]


@pytest.mark.parametrize("text", ["5 1 2 3 4", "5\n1\n2\n3\n4", "5\n1\n2\n3\n4\n5"])
def test_a_first_city_is_not_taken_for_a_count(text):
    assert parse_tour(text, problem_of(FROM_1)) == [5, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("ids", "text", "cause"),
    [
        ([3, 0, 4, 1, 2], CONCORDE[0], "may be ids, or places in vale counted from 0"),
        (SHUFFLED, "0 3 1 4 2", "may be places in vale counted from 0, or its ids"),
        ([1, 2, 3, 4, 9], "1 4 2 5 3", "its ids with 5 as a mistake"),
        (FROM_1, "id\n0\n3\n1\n4\n2", "line 2: there is no city '0'"),
        (FROM_1, "6\n0 3 1 4 2 5", "line 1: the tour is of 6 cities, and vale has 5"),
        (FROM_1, "4\n0 3 1 2", "line 1: the tour is of 4 cities, and vale has 5"),
        (FROM_0, "4\n0 3 1 2", "line 1: the tour is of 4 cities, and vale has 5"),
        (FROM_1, "5\n1 4 2 3", "announces 5 cities, but 4 follow"),
        (FROM_1, "5\n0 3 1 4 4", "0 to 4, and the tour leaves out 2"),
        (FROM_1, "5 5\n0 1 1\n1 2 1\n2 0 1\n3 4 1\n4 3 1", "several loops"),
        (FROM_1, "5 5\n0 1 1\n1 2 1\n2 3 1\n3 4 1", "two edges at each city, and '0' has 1"),
        (FROM_1, "3 3\n0 1 1\n1 2 1\n2 0 1", "the tour is of 3 cities"),
        (FROM_1, "next\n4\n5\n1\n2\n3", "or say something of each city"),
        (FROM_1, "next = [4, 5, 1, 2, 3]", "or say something of each city"),
        (FROM_1, "node,next\n1,4\n2,5\n3,1\n4,2\n5,3", "unclear which column"),
        (FROM_1, "1 -> 4 -> 2 -> 5", "leaves out city 3"),
        (FROM_1, "Day 1\n1 -> 4 -> x -> 5 -> 3", "line 2: there is no city 'x'"),
        (FROM_1, "A: 1 4 2 5 3\nB: 1 2 3 4 5", "lines 1 and 2 each list cities"),
        (FROM_1, written("json", FROM_0), "there is no city 0"),
        (NAMES, "step\n1\n2\n3\n4\n5", "'step' only counts the rows"),
        (NAMES, "order,x,y\n1,0,0\n2,0.5,4", "line 1: no column names the cities"),
        (FROM_1, "a,b\n1,4\n2,5\n3,1", "unclear which column"),
        (FROM_1, "Path\nn/a\n4\n2\n5\n3\n1", "line 2: there is no city 'n/a'"),
        (FROM_1, "Path", "holds only 'Path'"),
        (FROM_1, "Path\n1\n4\n2\n5", "leaves out city 3"),
        (NAMES, "Qauy\nOld Mill\nWeir\nKiln\nFarm", "line 1: .* did you mean 'Quay'"),
        (
            NAMES,
            "Path\nQuay\nOld Mill\nWeir\nKiln",
            "'Path' .*; if it is a heading, a city is missing",
        ),
        (NAMES, "Path\nBarn\nQuay\nOld Mill\nWeir\nKiln\nFarm", "line 2: there is no city 'Barn'"),
    ],
)
def test_refuses_a_doubtful_or_broken_list(ids, text, cause):
    with pytest.raises(InputError, match=cause):
        parse_tour(text, problem_of(ids))


@pytest.mark.parametrize(
    ("ids", "numbers"),
    [*((ids, "1 4 2 5 3") for ids in (FROM_0, FROM_1, SPARSE, NAMES)), (SHUFFLED, "3 2 1 4 5")],
)
def test_a_written_tour_has_the_numbers_that_lkh_accepts(ids, numbers):
    assert written("tour", ids).split("TOUR_SECTION")[1].split() == [*numbers.split(), "-1", "EOF"]


@pytest.mark.parametrize("ids", [SPARSE, NAMES])
def test_a_written_tour_keeps_its_cities_when_the_problem_is_sorted_or_renumbered(ids):
    text = written("tour", ids)
    assert parse_tour(text, problem_of(sorted(ids))) == [ids[place] for place in PLACES]
    assert parse_tour(text, problem_of(range(11, 16))) == [11, 14, 12, 15, 13]
    with pytest.raises(InputError, match="the ids in COMMENT: there is no city"):
        parse_tour(text, problem_of([*ids[:4], 77]))


@pytest.mark.parametrize("ids", [FROM_0, FROM_1, SPARSE, SHUFFLED, [3, 0, 4, 1, 2], NAMES])
def test_a_tour_of_the_first_release_reads_as_it_did(ids):
    tour = [ids[place] for place in PLACES]
    numbers, remark = tour, ""
    if ids is NAMES:
        numbers, remark = [1, 4, 2, 5, 3], "; cities are numbered from 1 in the problem's order"
    head = f"NAME : vale.tour\nCOMMENT : Length = 9; written by pyaco 0.1.0{remark}\nTYPE : TOUR"
    lines = [head, "DIMENSION : 5", "TOUR_SECTION", *map(str, numbers), "-1", "EOF\n"]
    assert parse_tour("\n".join(lines), problem_of(ids)) == tour


@pytest.mark.parametrize("suffix", READABLE)
def test_thousands_of_long_names_come_back(suffix):
    ids = [f"{number} Long Meadow Lane, Upper Netherfield" for number in range(2000)]
    problem = Problem.from_coordinates(POINTS * 400, metric="sphere", ids=ids)
    text = tour_file_text(f"t.{suffix}", problem, ids[::-1], length=9, closed=True)
    assert parse_tour(text, problem) == ids[::-1]


IDS = st.integers(-1, 6) | st.text(min_size=1, max_size=4) | st.sampled_from(["1", " a", "EOF"])


@pytest.mark.parametrize("suffix", ["tour", "gpx"])
@given(st.lists(IDS, min_size=1, max_size=5, unique=True), st.data())
def test_any_ids_come_back(tmp_path_factory, suffix, ids, data):
    places = data.draw(st.permutations(range(len(ids))))
    path = tmp_path_factory.getbasetemp() / "any-ids"
    path.write_bytes(written(suffix, ids, places).encode())
    assert read_tour(path, problem_of(ids)) == [ids[place] for place in places]


def gpx(inside, tag="rtept", names=NAMES):
    points = "".join(f'<{tag} lat="1" lon="2"><name> {name} </name></{tag}>' for name in names)
    return f'<?xml version="1.0"?>\n<gpx version="1.0">{inside.format(points)}</gpx>'


@pytest.mark.parametrize(
    "text",
    [
        gpx('<wpt><name>Farm</name></wpt><rte><rtept lat="0" lon="0"/>{}</rte>'),
        gpx("<trk><trkseg>{}</trkseg></trk>", "trkpt"),
        gpx("{}", "wpt"),
    ],
)
def test_gpx_from_elsewhere(text):
    assert parse_tour(text, problem_of(NAMES)) == NAMES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (gpx("<rte>{0}</rte><rte>{0}</rte>"), "has 2 routes"),
        (gpx("<rte><rtept/></rte>"), "point 1: it has no <name>"),
        (gpx("<rte>{}</rte>", names=["Quay", "Wier"]), "point 2: .* did you mean 'Weir'"),
        (gpx(""), "no route, track or waypoint"),
        (gpx("<rte>"), "line 2"),
        ('<!DOCTYPE gpx [<!ENTITY a "Quay">]><gpx>&a;</gpx>', "(?i)DTD|entit"),
        ("<kml/>", "not GPX"),
        (written("gpx", NAMES).replace('format_version="1"', 'format_version="2"'), "version 1,"),
        (written("tour", NAMES).replace("pyaco-tour 1", "pyaco-tour 2"), "version 1, not 2"),
        (written("svg", NAMES), "a picture is not read back"),
        (written("html", NAMES), "a picture is not read back"),
    ],
    ids=range(11),
)
def test_refuses_a_file_that_holds_no_tour(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_tour(text, problem_of(NAMES))


ODD = ["a\x01", 7, "7 ", "<b>", "é"]
SAMPLES = [
    "",
    *CONCORDE,
    *LISTS,
    *(written(suffix, ids) for suffix in READABLE for ids in (ODD, FROM_1)),
]
INSERTS = st.binary(max_size=6) | st.text('0159.,;-e²"<>&/[](): \t\n', max_size=6).map(str.encode)


@settings(max_examples=600)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), INSERTS), max_size=3),
    st.sampled_from([FROM_0, FROM_1, ODD, [1], ["0", "x"]]),
)
def test_no_bytes_crash_a_tour_reader(tmp_path_factory, sample, edits, ids):
    data = bytearray(sample.encode())
    for share, cut, inserted in edits:
        at = math.floor(share * len(data))
        data[at : at + cut] = inserted
    path = tmp_path_factory.getbasetemp() / "edited-tour"
    path.write_bytes(data)
    try:
        tour, message = read_tour(path, problem_of(ids)), ""
    except InputError as error:
        tour, message = ids, str(error)
    assert sorted(tour, key=repr) == sorted(ids, key=repr)
    assert message.isprintable()

import json
import math

import pytest

from pyaco.errors import InputError
from pyaco.io.tours.formats import check_tour_format, parse_tour
from pyaco.model.problem import Problem
from tests.io.tours.tour_texts import tour_file_text

RECTANGLE = [(0, 0), (3, 0), (3, 4), (0, 4)]
STOPS = Problem.from_coordinates(RECTANGLE, ids=["depot", "Cork, Ireland", "=1+1", 7], name="s")
NUMBERS = Problem.from_coordinates(RECTANGLE, ids=[1, 2, 3, 4])


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("suffix", [".tour", ".csv", ".JSON", ".geojson", ".gpx"])
@pytest.mark.parametrize(
    "ids",
    [range(4), [4, 2, 1, 3], [-1, 5, 0, 9], STOPS.ids, ["'a", "id", 'b\r\n"c"', "007"], ["é"]],
)
def test_what_is_written_reads_back(ids, suffix, closed):
    problem = Problem.from_coordinates(RECTANGLE[: len(ids)], metric="sphere", ids=ids)
    tour = [*problem.ids[1::2], *problem.ids[::2]]
    text = tour_file_text(f"t{suffix}", problem, tour, length=math.inf, closed=closed)
    assert parse_tour(text, problem) == tour


def test_csv_gives_each_leg_and_no_formula():
    assert tour_file_text("t.csv", STOPS, STOPS.ids, length=10, closed=False) == (
        'order,id,x,y,cost_to_next\n1,depot,0,0,3\n2,"Cork, Ireland",3,0,4\n'
        "3,'=1+1,3,4,3\n4,7,0,4,\n"
    )


def test_geojson_puts_longitude_first_in_decimal_degrees():
    problem = Problem.from_coordinates([(38.30, -20.15), (10, 200)], metric="GEO")
    text = tour_file_text("t.geojson", problem, [0, 1], length=5.0, closed=True)
    line = json.loads(text)["features"][0]
    positions = [angle for each in line["geometry"]["coordinates"] for angle in each]
    assert positions == pytest.approx([-20.25, 38.5, -160, 10, -20.25, 38.5])
    assert line["properties"]["length"] == 5


@pytest.mark.parametrize(
    "text",
    [
        "2 4 1 3",
        "2, 4, 1, 3, 2\n",
        "2\n\n4\n1\n3",
        "[2, 4, 1, 3]",
        '{"length": 1, "tour": ["2", 4, 1, 3]}',
        "Monday\nID;Order\n1;3\n2;1\n3;4\n4;2",
        "type: tour\ntour_section\n2 4\n1 3 -1\n-1\neof",
        "TOUR_SECTION\n2\n4\n1\n3",
    ],
)
def test_other_spellings(text):
    assert parse_tour(text, NUMBERS) == [2, 4, 1, 3]


def test_a_list_may_have_a_name_with_a_comma_on_each_line():
    assert parse_tour("depot\nCork, Ireland\n=1+1\n7", STOPS) == list(STOPS.ids)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 3", "leaves out city 4"),
        ("1 2 2 3 4", "city 2 twice"),
        ("1\n2\n9\n4", "line 3: there is no city '9'"),
        ("order,id\n1,1\n1,2", "line 3: the order '1' is repeated"),
        ("DIMENSION: 5\nTOUR_SECTION\n1 2 3 4 5", "line 1: DIMENSION is '5'"),
        ("TOUR_SECTION\n1 2 3 4 -1 4 3 2 1 -1", "exactly one tour"),
        ("TYPE: TSP", "a tour is needed"),
        ('{"format_version": 2, "tour": []}', "format version 1, not 2"),
        ('{"features": [1]}', "a Point for each city"),
    ],
)
def test_refuses_what_is_no_tour(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_tour(text, NUMBERS)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("t.txt", "must end in"), ("t.geojson", "latitudes"), ("t.gpx", "GPX needs")],
)
def test_refuses_a_format_early(name, cause):
    with pytest.raises(InputError, match=cause):
        check_tour_format(name, STOPS)


def test_a_word_finds_its_city():
    assert [STOPS.find_city(word) for word in ("7", 7, "depot")] == [7, 7, "depot"]
    with pytest.raises(InputError, match="did you mean 'depot'"):
        STOPS.find_city("Depot")

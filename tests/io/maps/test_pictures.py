"""What .svg, .gpx and .html hold. tests/report/test_tour_page.py opens the page in a browser."""

import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from pyaco import __version__
from pyaco.io.maps.picture import project
from pyaco.model.problem import Problem
from tests.io.tours.tour_texts import tour_file_text

RECTANGLE = [(0, 0), (3, 0), (3, 4), (0, 4)]


def text_of(suffix, problem, closed=True):
    length = problem.length(problem.ids)
    return tour_file_text(f"t.{suffix}", problem, problem.ids, length=length, closed=closed)


def xml_of(suffix, problem, closed=True):
    return ElementTree.fromstring(text_of(suffix, problem, closed).encode())


def dots(svg):
    circles = svg.findall(".//*[@class='stops']/{*}circle")
    return np.array([[float(each.get("cx")), float(each.get("cy"))] for each in circles])


def labels(svg):
    return ["".join(each.itertext()) for each in svg.findall(".//*[@class='labels']/{*}text")]


def rows(page):
    return [row.split("<td>") for row in re.findall(r"<tr[^>]*><td>(.*)", page)]


def test_svg_keeps_the_shape_and_names_the_stops():
    svg = xml_of("svg", Problem.from_coordinates(RECTANGLE, ids="abcd"), closed=False)
    drawn = dots(svg) - dots(svg)[0]
    assert drawn / drawn[1, 0] * [3, -3] == pytest.approx(np.array(RECTANGLE), abs=0.01)
    assert labels(svg) == ["Start a", "End d", "2 b", "3 c"]
    assert len(svg.find(".//*[@class='tour']").get("d").split()) == 1 + 4


def test_arrows_point_the_way():
    svg = xml_of("svg", Problem.from_coordinates([(5, 0), (0, 0)]), closed=False)
    for arrow in svg.findall(".//*[@class='arrows']"):
        tip, *others = (float(x) for x in re.findall(r"([\d.]+),", arrow.get("d")))
        assert tip < min(others)
    assert len(svg.findall(".//*[@class='arrows']")) == 2


@pytest.mark.parametrize("suffix", ["svg", "gpx"])
def test_names_stay_text_and_the_file_has_a_stamp(suffix):
    ids = ["<x>&amp;", "a\x00\x1b\uffffb", '"]]>', "می\u200cرود"]
    root = xml_of(suffix, Problem.from_coordinates(RECTANGLE, metric="sphere", ids=ids, name="<x>"))
    text = "".join(root.itertext())
    assert all(name in text for name in (ids[0], "a\ufffd\ufffd\ufffdb", *ids[2:]))
    assert root.find(".//{*}x") is None
    stamp = root.find(".//{urn:pyaco:tour}tour").attrib
    expected = {"format": "pyaco-tour", "format_version": "1", "version": __version__}
    assert stamp.items() >= (expected | {"instance": "<x>", "closed": "true"}).items()


@pytest.mark.parametrize(("closed", "names"), [(True, "abca"), (False, "abc")])
def test_gpx_has_decimal_degrees_within_its_range(closed, names):
    problem = Problem.from_coordinates(
        [(1e-7, 180), (2.5, 200), (-3, 4)], metric="sphere", ids="abc"
    )
    route = xml_of("gpx", problem, closed).findall("{*}rte/{*}rtept")
    assert "".join(point.findtext("{*}name") for point in route) == names
    positions = [(point.get("lat"), point.get("lon")) for point in route[:3]]
    assert positions == [("0.0000001", "-180"), ("2.5", "-160"), ("-3", "4")]


@pytest.mark.parametrize("metric", ["sphere", "GEO", "GEOM"])
def test_the_180th_meridian_does_not_part_neighbours(metric):
    flat = project(np.array([(59.0, 179), (61, -179)]), metric)
    assert flat.points[1] - flat.points[0] == pytest.approx([1, 2])
    assert flat.km_per_unit == pytest.approx(111.2, abs=0.01)


def test_a_tour_around_the_world_leaves_at_the_side_and_has_no_scale():
    svg = xml_of("svg", Problem.from_coordinates([(0, 0), (50, 110), (-40, 220)], metric="sphere"))
    assert svg.find(".//*[@class='tour']").get("d").count("M") == 2
    assert svg.find(".//*[@class='scale']") is None


def test_the_scale_bar_measures_the_legs():
    problem = Problem.from_coordinates([(60, 10), (60, 11)], metric="sphere")
    text = text_of("svg", problem)
    pixels, km = map(float, re.search(r"v5h([\d.]+)v-5.*?>(\d+) km<", text).groups())
    apart = math.dist(*dots(ElementTree.fromstring(text.encode())))
    assert apart / pixels * km == pytest.approx(problem.length([0, 1]) / 2, rel=0.01)


def test_stops_around_a_pole_are_seen_from_above_it():
    flat = project(np.array([(-80.0, 0), (-80, 90), (-85, 180)]), "sphere")
    assert flat.points == pytest.approx(np.array([(0, 10), (10, 0), (0, -5)]))
    assert "south pole" in flat.note


def test_space_loses_its_flattest_axis():
    flat = project(np.array([(0.0, 1, 0), (5, 1, 7)]), "EUC_3D")
    assert (flat.points.tolist(), "y is left out" in flat.note) == ([[0, 0], [5, 7]], True)


def test_a_matrix_is_no_map_and_its_closed_arc_is_flagged():
    problem = Problem.from_matrix([[0, 2.5, 1], [1, 0, math.inf], [1200, 1, 0]], ids="abc")
    svg, page = xml_of("svg", problem), text_of("html", problem)
    assert labels(svg) == ["Start a", "2 b", "3 c", "2.50", "closed", "1,200.00"]
    assert "Not a map" in "".join(svg.itertext())
    ends = svg.find(".//*[@class='blocked']").get("d").split()[1:]
    assert [list(map(float, end.split(","))) for end in ends] == dots(svg)[1:].tolist()
    assert "3 stops, needs a closed arc" in page
    assert rows(page) == [
        ["1", "a", "start", "0.00"],
        ["2", "b", "2.50", "2.50"],
        ["3", "c", "closed", "2.50"],
        ["back", "a", "1,200.00", "1,202.50"],
    ]


def test_the_list_of_a_path_has_units_and_no_way_back():
    page = text_of("html", Problem.from_coordinates([(0, 0), (0, 1)], metric="sphere"), False)
    assert rows(page) == [["1", "0", "start", "0.00"], ["2", "1", "111.20", "111.20"]]
    assert "<th>Leg (km)<th>Total (km)" in page


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize(
    "points",
    [[(1, 1)], [(2, 2)] * 3, [(0, 0), (0, 5)], [(-1e150, 0), (1e150, 1)], [(0, 0), (5e-324, 0)]],
)
def test_degenerate_problems_are_drawn_inside_the_frame(points, closed):
    problem = Problem.from_coordinates(points)
    svg = xml_of("svg", problem, closed)
    assert ((dots(svg) > 0) & (dots(svg) < [800, int(svg.get("height"))])).all()
    assert labels(svg)[0] == "Start 0"
    assert not re.search(r"\b(nan|NaN|inf)\b", text_of("html", problem, closed))


def test_a_crowd_shows_numbers_and_a_multitude_only_its_start():
    def drawn(side):
        grid = [(x, y if x % 2 else side - 1 - y) for x in range(side) for y in range(side)]
        ids = [f"stop {at}" for at in range(side**2)]
        return labels(xml_of("svg", Problem.from_coordinates(grid, ids=ids), closed=False))

    crowd = drawn(22)[2:]
    assert len(crowd) > 400
    assert all(label.strip().isdecimal() for label in crowd)
    assert drawn(50) == ["Start stop 0", "End stop 2499"]

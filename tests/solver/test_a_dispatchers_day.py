"""Closures, shared addresses, names beside ids, and yesterday's tour."""

import csv
import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyaco
from pyaco import InputError, InputWarning, Problem, Tracker, solve
from pyaco.solver.initial import initial_tour

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("stability", [0, 5, 1e9])
@pytest.mark.parametrize("instance", ["random:20000", "one-way", "random:40"])
def test_no_answer_drives_a_closure_however_little_time_there_is(instance, stability):
    random = np.random.default_rng(0)
    problem = random.integers(1, 999, (200, 200)) if instance == "one-way" else instance
    with Tracker(problem, start=1, threads=1, stability=stability) as tracker:
        best = tracker.best()
        for step in range(6):
            at = int(random.integers(step + 2, len(best.tour) - 2))
            before, stop, after = best.tour[at - 1 : at + 2]
            # A cancellation can lead onto a closure too.
            change = (
                {"remove": [stop]}
                if step % 2
                else {"visited": best.tour[len(best.visited) or 1 :][:1]}
            )
            leg = (before, after if step % 2 else stop)
            tracker.apply(change | {"costs": [[*leg, None]]})
            best = tracker.best()
            assert leg not in itertools.pairwise(best.tour)
            assert best.length < math.inf


def test_nor_does_that_of_solve():
    random = np.random.default_rng(0)
    rows = np.where(random.random((300, 300)) < 0.8, np.inf, random.random((300, 300)))
    assert solve(Problem.from_matrix(rows), seconds=0).length < math.inf


@settings(max_examples=150)
@given(
    st.lists(st.integers(0, 6), min_size=2, max_size=30),
    st.sampled_from([1, 0.1, 1e-7, 3e100]),
    st.sampled_from(
        [{}, {"start": 1}, {"open_path": True}, {"start": 0, "open_path": True}, {"end": 1}]
    ),
    st.booleans(),
)
def test_stops_at_one_place_are_side_by_side(places, scale, route, as_matrix):
    """On a line, many tours are equal."""
    problem = Problem.from_coordinates([(place * scale, 0) for place in places])
    if as_matrix:
        problem = Problem.from_matrix(np.abs(np.subtract.outer(places, places)))
    best = solve(problem, iterations=10, **route)
    assert sorted(best.tour) == list(range(len(places)))
    assert (best.tour[0], best.tour[-1]) == (
        route.get("start", best.tour[0]),
        route.get("end", best.tour[-1]),
    )
    order = [places[city] for city in best.tour]
    legs = [*itertools.pairwise(order + order[: not best.open_path])]
    assert best.length == pytest.approx(
        sum(abs(a - b) for a, b in legs) * (1 if as_matrix else scale)
    )
    if not best.open_path:
        assert sum(abs(a - b) for a, b in legs) == 2 * np.ptp(places)
    arrivals = sum(a != b for a, b in legs) + (best.open_path or len({*places}) == 1)
    assert arrivals == len({*places})


def test_but_not_where_passing_the_place_twice_is_shorter():
    rows = [[0, 0, 1, 1], [0, 0, 1, 1], [1, 1, 0, 9], [1, 1, 9, 0]]
    assert solve(Problem.from_matrix(rows)).length == 4


STOPS = "id,name,lat,lon,parcels\n" + "".join(
    f"{k + 1},Farm {k},{52 + k * 7 % 20 / 50},{k * 11 % 20 / 50},2\n" for k in range(20)
)


@pytest.fixture
def stops(tmp_path):
    (path := tmp_path / "stops.csv").write_text(STOPS)
    return pyaco.read(path)


def test_a_stop_is_found_by_its_id_or_its_name_and_shows_both(stops, tmp_path):
    best = solve(stops, start="Farm 4", end=7, iterations=1)
    assert (best.tour[0], best.tour[-1]) == (5, 7)
    for suffix in ("html", "svg"):
        best.save(tmp_path / f"tour.{suffix}")
        assert "Farm 4 (5)" in (tmp_path / f"tour.{suffix}").read_text("utf-8")
    (tmp_path / "names.txt").write_text("\n".join(f"Farm {city - 1}" for city in best.tour))
    assert initial_tour(stops, tmp_path / "names.txt") == best.tour
    (tmp_path / "twins.csv").write_text(STOPS.replace("Farm 5", "Farm 4"))
    with pytest.raises(InputError, match="name of both 5 and 6"):
        solve(tmp_path / "twins.csv", start="Farm 4")


def test_a_replayed_change_may_name_a_stop_too(stops):
    scenario = pyaco.Scenario.replay(stops, [pyaco.Change(["Farm 4"], costs=[("Farm 0", 2, 9)])])
    assert scenario.changes == (pyaco.Change([5], costs=[(1, 2, 9)]),)


def test_a_tour_from_before_the_stops_had_their_names_still_opens(tmp_path):
    points = [(0, 0), (3, 4), (3, 0), (0, 4)]
    numbered = solve(Problem.from_coordinates(points, ids=[1, 2, 3, 4]))
    numbered.save(path := tmp_path / "tour.json")
    with pytest.warns(InputWarning, match="taken for places"):
        tour = initial_tour(Problem.from_coordinates(points, ids="abcd"), path)
    assert tour == ["abcd"[city - 1] for city in numbered.tour]


def test_an_added_stop_may_have_the_columns_of_the_file(stops):
    with Tracker(stops) as tracker:
        with pytest.warns(InputWarning, match=r"ignored the keys \['parcels'\]"):
            tracker.apply(
                {"add": [{"id": 21, "name": "Oast", "lat": 52, "lon": 0.1, "parcels": 3}]}
            )
        tracker.apply({"add": [{"name": "Kiln", "Latitude": 52.1, "lng": 0.1, "parcels": 1}]})
        with pytest.raises(InputError, match="needs lat and lon"):
            tracker.apply({"add": [{"id": 22, "parcels": 1}]})
        assert (tracker.problem.find_city("Oast"), tracker.best().tour.count("Kiln")) == (21, 1)


@pytest.mark.parametrize("suffix", ["json", "csv", "tour", "geojson", "gpx", None])
@pytest.mark.parametrize(
    ("gone", "new"), [([7], []), ([], [31]), ([1], [21]), ([3, 20], [30, 31, 32])]
)
def test_yesterdays_tour_is_repaired_with_a_note(stops, tmp_path, suffix, gone, new):
    yesterday = solve(stops, iterations=1)
    initial = yesterday.tour
    if suffix:
        yesterday.save(initial := tmp_path / f"tour.{suffix}")
    added = [{"id": city, "lat": 52.01, "lon": city / 99} for city in new]
    today, _ = stops.changed(pyaco.Change(gone, added))
    with pytest.warns(InputWarning, match="repaired the tour") as caught:
        tracker = Tracker(today, initial=initial, stability=1e6)
    with tracker:
        best = tracker.best()
    (note,) = (each.message.note for each in caught)
    assert all(str(city) in note for city in gone + new)
    assert sorted(best.tour) == sorted(today.ids)
    assert best.changed_legs <= len(gone) + 2 * len(new)


@pytest.mark.parametrize("initial", [range(1, 11), range(12, 32), [*range(1, 20), 5]])
def test_a_tour_of_another_problem_or_with_a_repeat_is_not(stops, initial):
    with pytest.raises(InputError, match=r"the tour (visits|leaves out)"):
        solve(stops, initial=initial)


def test_a_feature_without_a_geometry_is_no_obstacle(stops, tmp_path):
    best = solve(stops, iterations=1)
    best.save(path := tmp_path / "tour.geojson")
    data = json.loads(path.read_text())
    data["features"][0]["geometry"] = data["features"][3]["geometry"] = None
    path.write_text(json.dumps(data))
    assert initial_tour(stops, path) == best.tour


def test_a_tour_saved_at_noon_marks_what_was_served(stops, tmp_path):
    with Tracker(stops, start=1) as tracker:
        tracker.apply({"visited": [9, 4]})
        best = tracker.best()
    texts = {}
    for suffix in ("json", "csv", "tour", "geojson", "gpx", "svg", "html"):
        best.save(path := tmp_path / f"noon.{suffix}")
        texts[suffix] = path.read_text("utf-8")
        assert suffix in ("svg", "html") or initial_tour(stops, path) == best.tour
    assert (
        best.visited
        == best.to_dict()["visited"]
        == json.loads(texts["json"])["visited"]
        == [1, 9, 4]
    )
    marks = [row["visited"] == "yes" for row in csv.DictReader(texts["csv"].splitlines())]
    features = json.loads(texts["geojson"])["features"][1:]
    assert (
        marks == [each["properties"]["visited"] for each in features] == [True] * 3 + [False] * 17
    )
    assert texts["gpx"].split("<rte>")[0].count("<type>visited</type>") == 3
    assert "the first 3 are visited" in texts["tour"]
    assert "(3 visited)" in texts["svg"]
    assert texts["html"].count('<tr class="visited">') == 2


@pytest.mark.parametrize("name", ["a;=1+1;", "a\t=1+1", 'a,"b"', "a|b"])
def test_a_name_with_any_separator_is_quoted(name, tmp_path):
    problem = Problem.from_coordinates([(0, 0), (3, 4)], ids=[name, "b"])
    solve(problem).save(path := tmp_path / "tour.csv")
    assert path.read_text().splitlines()[1].startswith('1,"a')
    assert initial_tour(problem, path) == [name, "b"]

"""Stops on a map, with the costs of a matrix."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

from pyaco import InputError, InputWarning, Problem, Tracker, solve
from pyaco.io.problems.road_costs import read_with_road_costs, with_road_costs
from tests.io.problems.formats.test_engines import distance_matrix, routes
from tests.io.problems.formats.test_formats import workbook
from tests.io.villages import COSTS, NAMES, PLACES, lines, named

pytestmark = pytest.mark.filterwarnings("error")

IDS = [30, 10, 60, 20, 50, 40]
FRAME = pd.DataFrame(PLACES, columns=["lat", "lon"]).assign(id=IDS, name=NAMES)
STOPS = Problem.from_frame(FRAME)
ROADS = COSTS + np.tri(6, k=-1, dtype=int)
BY_NAME = pd.DataFrame(ROADS, NAMES, NAMES).sort_index().iloc[:, ::-1]
BY_ID = pd.DataFrame(ROADS, IDS, IDS).sort_index()


def osrm(places):
    waypoints = [{"location": [lon + 0.001, lat]} for lat, lon in places]
    return json.dumps(
        {"durations": ROADS.tolist(), "sources": waypoints, "destinations": waypoints}
    )


FILES = {
    "by id": BY_ID.to_csv(),
    "by name": BY_NAME.rename(index=str.upper, columns=str.upper).to_csv(),
    "pairs": BY_ID.stack().rename_axis(["from", "to"]).rename("km").to_csv(),
    "pairs of places": lines(
        [["from", "to", "km"], *([a, b, ROADS[a, b]] for a in range(5, -1, -1) for b in range(6))]
    ),
    "bare": lines(ROADS.tolist()),
    "numbered by pandas": pd.DataFrame(ROADS).to_csv(),
    "osrm": osrm(PLACES),
    "addresses": json.dumps(distance_matrix(ROADS.tolist())),
    "routes": json.dumps(routes(ROADS.tolist())),
}


@pytest.mark.parametrize("kind", FILES)
def test_each_stop_gets_its_own_row(kind, tmp_path):
    FRAME.to_csv(stops := tmp_path / "stops.csv", index=False)
    (matrix := tmp_path / "roads").write_text(FILES[kind])
    options = {"columns": "lat=lat,lon=lon,cost=time"} if kind in ("addresses", "routes") else {}
    problem = read_with_road_costs(str(stops), str(matrix), None, options)
    assert (problem.ids, problem.costs.matrix().tolist()) == (tuple(IDS), ROADS.tolist())
    assert [*map(list, problem.places.points.values())] == PLACES


@pytest.mark.parametrize(
    "matrix", [ROADS, BY_ID, BY_NAME, BY_NAME.stack(), Problem.from_frame(BY_ID)]
)
def test_so_it_does_from_memory(matrix):
    problem = pickle.loads(pickle.dumps(with_road_costs(STOPS, matrix)))
    assert (problem.costs.matrix().tolist(), problem.find_city("Moor")) == (ROADS.tolist(), 40)


def test_both_may_be_sheets_of_one_workbook(tmp_path):
    roads = [[None, *NAMES], *named(np.where(ROADS == 95, -1, ROADS).tolist())]
    (path := tmp_path / "day.xlsx").write_bytes(
        workbook(A=[["name", "lat", "lon"], *named(PLACES)], B=roads)
    )
    problem = read_with_road_costs(str(path), str(path), "B", {"sheet": "A", "no_road": "-1"})
    assert (problem.costs.cost(0, 1), problem.costs.cost(1, 0)) == (np.inf, 96)


def test_a_doubtful_match_gets_a_warning(tmp_path):
    (path := tmp_path / "table.json").write_text(osrm(PLACES[::-1]))
    shuffled = Problem.from_frame(FRAME.assign(id=[5, 4, 3, 2, 1, 0]))
    for stops, matrix, note in [
        (STOPS, path, "the row for Mill .30. is of a place .* km away"),
        (Problem.from_frame(FRAME[:5]), BY_ID, r"left out 1 place .*\(40\)"),
        (Problem.from_coordinates(PLACES), BY_NAME, "labels are not the ids"),
        (shuffled, ROADS, "not in that of their ids"),
    ]:
        with pytest.warns(InputWarning, match=note):
            solve(stops, matrix=matrix)


@pytest.mark.parametrize(
    ("stops", "matrix", "cause"),
    [
        (STOPS, BY_ID.drop(index=60, columns=60), "no costs for 60"),
        (STOPS, ROADS[:5, :5], "costs for 5 stops, and frame has 6"),
        (STOPS, FRAME, "holds points"),
        (STOPS, "missing.csv", "missing.csv: no such file"),
        (COSTS, ROADS, "has costs of its own"),
    ],
)
def test_what_does_not_fit_is_refused(stops, matrix, cause):
    with pytest.raises(InputError, match=cause):
        solve(stops, matrix=matrix)


@pytest.mark.parametrize("revisit", [False, True])
def test_the_map_follows_the_changes_into_every_file(revisit, tmp_path):
    arcs = [[*ends, 40] for name in NAMES[:5] for ends in ((name, 7), (7, name))]
    oast = {"id": 7, "name": "Oast", "lat": 52.5, "lon": 13.5}
    with Tracker(STOPS, matrix=ROADS, start="Mill", revisit=revisit) as tracker:
        with pytest.raises(InputError, match="needs lat and lon"):
            tracker.apply({"add": [{"id": 7}], "costs": arcs})
        tracker.apply({"visited": ["Forge"]})
        tracker.apply({"remove": ["Moor"], "add": [oast], "costs": arcs})
        best = tracker.best()
    assert revisit or best.length == tracker.problem.length(best.tour)
    for problem in (None, tracker.problem):
        best.save(tmp_path / "tour.geojson", problem)
        _, *points = json.loads((tmp_path / "tour.geojson").read_text())["features"]
        found = {x["properties"]["name"]: x["geometry"]["coordinates"][::-1] for x in points}
        assert found == dict(zip(NAMES[:5], PLACES, strict=False)) | {"Oast": [52.5, 13.5]}
        best.save(tmp_path / "tour.csv", problem)
        assert pd.read_csv(tmp_path / "tour.csv")["cost_to_next"].sum() == best.length
    best.save(tmp_path / "tour.html")
    page = (tmp_path / "tour.html").read_text("utf-8")
    assert ("Oast (7)" in page, "(km)" in page, "Not a map" in page) == (True, False, False)

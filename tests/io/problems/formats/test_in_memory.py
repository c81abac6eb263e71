"""Data frames, masked arrays and graphs."""

import itertools
import math
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pyaco
from pyaco import Problem
from pyaco.io.problems.instances import load_instance
from tests.io.villages import COSTS, NAMES, PLACES, POINTS, named, without

pytestmark = pytest.mark.filterwarnings("error")

ROWS = (0, 1, 2, 3, 4, 5)
GAPS = [(0, 1), (2, 3)]
CLOSED = without(GAPS, math.inf)
MASKED = np.ma.masked_equal(without(GAPS, 1), 1)
GLOBE = pd.DataFrame(PLACES, columns=["lat", "lon"], index=NAMES)
ROADS = pd.DataFrame(COSTS, NAMES, NAMES)
PAIRS = [(NAMES[a], NAMES[b], COSTS[a, b]) for a, b in itertools.combinations(ROWS, 2)]


def costs_by_name(problem, ids=None):
    order = [(ids or problem.ids).index(name) for name in NAMES]
    return problem.costs.matrix()[np.ix_(order, order)].tolist()


@pytest.mark.parametrize(
    "make",
    [
        load_instance,
        Problem.from_coordinates,
        lambda frame: Problem.from_coordinates(frame, metric="sphere"),
    ],
)
@pytest.mark.parametrize("frame", [GLOBE, GLOBE[["lon", "lat"]], GLOBE.assign(load=1.5)])
def test_headings_say_which_coordinate_is_which(make, frame):
    problem = make(frame)
    assert (problem.costs.metric, problem.ids) == ("sphere", ROWS)
    assert problem.costs.coordinates().tolist() == PLACES


def test_row_numbers_stay_the_ids_unless_labels_are_asked_for():
    plane = pd.DataFrame(POINTS, index=NAMES)
    for frame in (GLOBE, ROADS, plane, plane.set_axis(["x", "y"], axis=1)):
        assert load_instance(frame).ids == ROWS
        assert Problem.from_frame(frame).ids == NAMES
    assert Problem.from_frame(GLOBE.set_axis(range(10, 16))).ids == tuple(range(10, 16))
    assert Problem.from_frame(pd.DataFrame(COSTS, columns=NAMES)).ids == NAMES


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame,
        lambda frame: frame.rename(columns={"name": "who"}),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.to_dict("records"),
        lambda frame: frame.to_records(index=False),
    ],
)
@pytest.mark.parametrize("make", [load_instance, Problem.from_frame, Problem.from_coordinates])
def test_a_column_of_names_gives_the_ids(form, make):
    problem = make(form(pd.DataFrame(named(POINTS), columns=["name", "x", "y"])))
    assert (problem.ids, problem.costs.coordinates().tolist()) == (NAMES, POINTS)


def test_a_frame_that_is_square_by_chance():
    rows = [[k, *point, 5] for k, point in enumerate(POINTS[:4])]
    frame = pd.DataFrame(rows, columns=["nr", "x", "y", "load"])
    assert load_instance(frame).costs.coordinates().tolist() == POINTS[:4]
    with pytest.warns(pyaco.InputWarning, match="diagonal is uneven"):
        load_instance(rows)
    frame.columns = ["nr", "e", "n", "load"]
    with pytest.raises(pyaco.InputError, match=r"uneven.*columns= in Problem.from_frame"):
        load_instance(frame)
    problem = Problem.from_frame(frame, columns={"x": "e", "y": "n"})
    assert problem.costs.coordinates().tolist() == POINTS[:4]


def test_columns_are_matched_to_rows_by_label():
    frame = ROADS.sort_index()
    for problem in (load_instance(frame), Problem.from_matrix(frame)):
        assert problem.ids == ROWS
        assert costs_by_name(problem, list(frame.index)) == COSTS.tolist()
    for problem in (
        Problem.from_frame(frame),
        Problem.from_matrix(frame, ids=frame.columns),
        load_instance(frame.reset_index()),
        Problem.from_frame(frame.to_dict("index")),
    ):
        assert costs_by_name(problem) == COSTS.tolist()
    shuffled = pd.DataFrame(COSTS).iloc[[3, 1, 5, 0, 2, 4]]
    assert (
        costs_by_name(load_instance(shuffled), [NAMES[k] for k in shuffled.index]) == COSTS.tolist()
    )
    with pytest.raises(pyaco.InputError, match="some labels in common"):
        load_instance(frame.rename(index={"Mill": "Mil"}))


@pytest.mark.parametrize(
    "costs",
    [
        MASKED,
        list(MASKED),
        without(GAPS, None),
        np.array(without(GAPS, math.nan)),
        pd.DataFrame(without(GAPS, None), NAMES, NAMES),
        pd.DataFrame(without(GAPS, None), NAMES, NAMES).convert_dtypes(),
    ],
    ids=range(6),
)
@pytest.mark.parametrize("make", [load_instance, Problem.from_matrix])
def test_what_is_missing_is_no_road(costs, make):
    before = repr(costs)
    assert make(costs).costs.matrix().tolist() == CLOSED
    assert repr(costs) == before


def test_a_masked_coordinate_is_refused():
    with pytest.raises(pyaco.InputError, match="x of city 1"):
        load_instance(np.ma.masked_equal(POINTS, 71))


def test_half_a_matrix():
    half, rows = np.tril(COSTS), COSTS.tolist()
    with pytest.warns(pyaco.InputWarning, match="half a matrix"):
        assert load_instance(half).costs.matrix().tolist() == rows
    with pytest.warns(pyaco.InputWarning, match="symmetric=True"):
        assert Problem.from_matrix(half).costs.matrix().tolist() == half.tolist()
    assert Problem.from_matrix(half, symmetric=True).costs.matrix().tolist() == rows
    assert Problem.from_matrix(half, symmetric=False).costs.matrix().tolist() == half.tolist()
    assert Problem.from_matrix(np.ma.masked_equal(half, 0)).costs.matrix().tolist() == rows


def test_a_dict_keeps_its_names():
    problem = load_instance(dict(zip(NAMES, POINTS, strict=True)))
    assert (problem.ids, problem.costs.coordinates().tolist()) == (NAMES, POINTS)
    assert costs_by_name(load_instance(ROADS.to_dict("index"))) == COSTS.tolist()


def test_a_frame_of_pairs():
    assert costs_by_name(load_instance(ROADS.stack().reset_index())) == COSTS.tolist()
    with pytest.raises(pyaco.InputError, match="columns="):
        load_instance(pd.DataFrame(PAIRS))
    frame = pd.DataFrame(PAIRS, columns=["from", "to", "km"])
    assert costs_by_name(load_instance(frame)) == COSTS.tolist()
    frame.columns = [0, 1, 2]
    chosen = Problem.from_frame(frame, columns={"from": 0, "to": 1, "cost": 2}, no_road=95)
    assert costs_by_name(chosen) == without([(0, 1)], math.inf)


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph])
@pytest.mark.parametrize("weight", ["weight", "length"])
def test_graphs(kind, weight):
    graph = kind()
    graph.add_weighted_edges_from([*PAIRS[1:], ("Mill", "Mill", 3)], weight=weight)
    if kind is nx.MultiGraph:
        graph.add_edge("Mill", "Abbey", **{weight: 500})
    expected = np.array(without([(0, 1)], math.inf))
    if kind is nx.DiGraph:
        expected[np.tril_indices(6, -1)] = math.inf
    assert costs_by_name(load_instance(graph)) == expected.tolist()


def test_a_graph_must_say_what_its_costs_are():
    graph = nx.grid_2d_graph(2, 2)
    with pytest.warns(pyaco.InputWarning, match="each costs 1"):
        assert pyaco.solve(graph, iterations=1).length == 4
    nx.set_edge_attributes(graph, 2, "km")
    nx.set_edge_attributes(graph, 3, "minutes")
    with pytest.raises(pyaco.InputError, match="'km', 'minutes'"):
        load_instance(graph)
    assert pyaco.solve(Problem.from_graph(graph, weight="minutes"), iterations=1).length == 12
    graph.add_edge((0, 0), (1, 1))
    with pytest.raises(pyaco.InputError, match="no 'km' of the edge"):
        Problem.from_graph(graph, weight="km")


def test_a_warning_points_at_the_callers_line_and_names_the_keyword(tmp_path):
    (path := tmp_path / "zeros.csv").write_text(
        "\n".join(",".join(map(str, r)) for r in without(GAPS, 0))
    )
    with pytest.warns(pyaco.InputWarning, match="no_road= in pyaco.read") as caught:
        pyaco.solve(path, iterations=1)
    assert [each.filename for each in caught] == [__file__]


def test_a_matrix_in_a_frame_has_no_column_of_costs():
    with pytest.raises(pyaco.InputError, match="cost=COLUMN is for a table of pairs"):
        Problem.from_frame(pd.DataFrame(COSTS), as_="matrix", columns="cost=2")


def test_only_a_frame_takes_any_column_of_words_for_its_ids(read):
    frame = pd.DataFrame(named(POINTS), columns=["remark", "x", "y"])
    assert Problem.from_frame(frame).ids == NAMES
    assert read(frame.to_csv(index=False))[0].ids == (1, 2, 3, 4, 5, 6)


def test_only_a_frame_tells_repeated_ids_apart(read):
    frame = pd.DataFrame({"id": ["a", "a"], "x": [0, 3], "y": [0, 4]})
    with pytest.warns(pyaco.InputWarning, match="used more than once"):
        assert Problem.from_frame(frame).ids == ("a", "a (2)")
    with pytest.raises(pyaco.InputError, match="used twice"):
        read(frame.to_csv(index=False))


def test_narrow_floats_raise_no_warning():
    with pyaco.Tracker(np.array(POINTS, np.float32)) as tracker:
        tracker.apply({"add": [{"id": 9, "x": np.float32(1.5), "y": np.float16(2)}]})
        assert len(tracker.best().tour) == 7


def test_pandas_and_networkx_are_not_imported():
    code = """
import sys, pyaco
pyaco.solve([{"x": 0, "y": 0}, {"x": 3, "y": 4}], iterations=1)
pyaco.Problem.from_matrix([[0, None], [1, 0]])
assert not {"pandas", "networkx", "openpyxl"} & {*sys.modules}
"""
    subprocess.run([sys.executable, "-c", code], check=True)


ONE_WAY = pd.DataFrame([[0, 1, 9], [9, 0, 1], [1, 9, 0]], [*"ABC"], [*"ABC"])
ARCS = ONE_WAY.stack().rename_axis(["from", "to"]).rename("km").reset_index()
PIVOT = ARCS.pivot(index="from", columns="to").loc[[*"BCA"]]


class Lazy:
    """As much of Polars' LazyFrame as matters."""

    def lazy(self):
        return self

    def collect(self):
        return ARCS

    @property
    def columns(self):
        raise TypeError


@pytest.mark.parametrize(
    "form",
    [
        PIVOT,
        PIVOT.set_axis([f"km_{name}" for name in "ABC"], axis=1),
        ONE_WAY.stack(),
        ONE_WAY.stack().to_dict(),
        ARCS.set_index(["from", "to"]),
        ARCS.set_index(["to", "from"]),
        ARCS.to_dict(),
        ONE_WAY.loc[[*"BCA"]].to_dict("split"),
        ONE_WAY.loc[[*"BCA"]].to_dict("series"),
        Lazy(),
    ],
    ids=range(10),
)
def test_no_form_of_a_frame_turns_its_roads_round(form):
    problem = Problem.from_frame(form)
    assert (problem.length("ABC"), problem.length("ACB")) == (3, 27)


@pytest.mark.parametrize("make", [Problem.from_frame, Problem.from_matrix, load_instance])
def test_an_order_that_had_to_be_assumed_gets_a_warning(make):
    with pytest.warns(pyaco.InputWarning, match="outer keys were taken for the origins"):
        make(ONE_WAY.to_dict())
    with pytest.warns(pyaco.InputWarning, match="different labels"):
        make(ONE_WAY.set_axis([*"PQR"], axis=1))


def test_the_warning_can_be_settled_and_spares_what_pandas_cannot_have_made():
    assert Problem.from_frame(ONE_WAY.to_dict("index"), as_="matrix").length("ABC") == 3
    assert Problem.from_frame({"A": {"B": 1}, "B": {"C": 1}, "C": {"A": 1}}).length("ABC") == 3


def test_points_keep_their_index():
    assert Problem.from_frame(GLOBE.to_dict()).ids == NAMES
    frame = GLOBE.assign(name=NAMES, id=range(10, 16)).set_index("id")
    problem = Problem.from_frame(frame)
    assert (problem.ids, problem.find_city("Forge")) == (tuple(range(10, 16)), 11)


@pytest.mark.parametrize(
    "hours", [{"opens": 8, "closes": 12}, {"von": "8:00", "bis": "12:00"}, {"when": "9am-1pm"}]
)
def test_opening_hours_are_not_ignored_in_silence(hours, read):
    with pytest.warns(pyaco.InputWarning, match=f"`{next(iter(hours))}`.* opening hours"):
        load_instance(GLOBE.assign(**hours))
    assert "opening hours" in read(GLOBE.assign(**hours).to_csv())[1]
    assert read(GLOBE.assign(ordered="2020-05-01 08:00", at="8:00").to_csv())[1] == ""


def test_nor_is_a_length_of_ones_own():
    class Tolled(Problem):
        def length(self, tour):
            return super().length(tour) + 5

    with pytest.warns(pyaco.InputWarning, match="Tolled has a `length` of its own"):
        pyaco.solve(Tolled.from_matrix(COSTS))
    assert pyaco.solve(type("Plain", (Problem,), {}).from_matrix(COSTS)).optimal

import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyaco import _core
from pyaco.errors import InputError
from pyaco.model.problem import Problem

RECTANGLE = [(0, 0), (3, 0), (3, 4), (0, 4)]


def test_tours_use_the_users_ids():
    problem = Problem.from_coordinates(RECTANGLE, ids=["a", 7, "c", -1])
    assert repr(problem.length(["a", "c", 7, -1])) == "18"
    assert problem.tour_ids(problem.tour_bytes([7, "a", -1, "c"])) == [7, "a", -1, "c"]


def test_plane_costs_are_not_rounded():
    assert Problem.from_coordinates([(0, 0), (0.1, 0.1)]).length([0, 1]) == pytest.approx(0.08**0.5)


def test_sphere_costs_are_kilometres():
    problem = Problem.from_coordinates([(0, 0), (90, 0)], metric="sphere")
    assert problem.length([0, 1]) == pytest.approx(math.pi * 6371.0088)


def test_matrix_may_be_one_way_with_closed_arcs_and_any_diagonal():
    matrix = np.array([[math.nan, 1, math.inf], [5, -1, 2], [3, 7, 1e300]])
    problem = Problem.from_matrix(matrix)
    assert not problem.symmetric
    assert (problem.length([0, 1, 2]), problem.length([0, 2, 1])) == (6, math.inf)
    assert matrix[1, 1] == -1
    assert Problem.from_matrix([[0, 2], [2, 0]]).symmetric


def test_editing_the_costs_leaves_the_problem_alone():
    problem = Problem.from_coordinates(RECTANGLE)
    problem.costs.apply(_core.Edit([], [], [(0, 1, 100)]))
    assert problem.length(range(4)) == 14


def test_pickles():
    problem = pickle.loads(pickle.dumps(Problem.from_coordinates(RECTANGLE, ids="abcd", name="r")))
    assert (problem.name, problem.length("abcd")) == ("r", 14)


@pytest.mark.parametrize(
    ("tour", "cause"),
    [([0, 1, 2], "leaves out city 3"), ([0, 1, 2, 3, 0], "0 twice"), ([0, 9], "9, which is not")],
)
def test_refuses_what_is_not_a_tour(tour, cause):
    with pytest.raises(InputError, match=cause):
        Problem.from_coordinates(RECTANGLE).length(tour)


@pytest.mark.parametrize(
    ("array", "options", "cause"),
    [
        ([(0, 0), (1,)], {}, "rows of equal length"),
        ([1, 2], {}, "a row for each city"),
        (np.empty((0, 2)), {}, "at least one city"),
        ([(0, 0, 0)], {}, "have 3 numbers"),
        ([(0, 0), (1, math.nan)], {}, "y of city 1"),
        ([(0, 0), (-1e308, 0)], {}, "x of city 1"),
        ([(0, 0), (135.5, 35)], {"metric": "sphere"}, "city 1: latitude 135.5"),
        (RECTANGLE, {"metric": "taxi"}, "unknown metric"),
        (RECTANGLE, {"ids": "abc"}, "3 ids for 4"),
        (RECTANGLE, {"ids": "abca"}, "'a' is used twice"),
    ],
)
def test_refuses_bad_coordinates(array, options, cause):
    with pytest.raises(InputError, match=cause):
        Problem.from_coordinates(array, **options)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        ([[0, 1, 2], [1, 0, 2]], "square"),
        ([[0, -1], [-1, 0]], "from 0 to 1 is -1"),
        ([[0, 1], [-math.inf, 0]], "from 1 to 0 is -inf"),
        ([[0, 1], [2, 0]], "way back differs"),
    ],
)
def test_refuses_bad_matrices(array, cause):
    with pytest.raises(InputError, match=cause):
        Problem.from_matrix(array, symmetric=True)


def test_imports_nothing_heavy():
    code = "import sys, pyaco.io.problems.instances, pyaco.model.scenario; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "tsplib95", "urllib.request"} & set(modules)


@given(st.lists(st.tuples(st.floats(-90, 90), st.floats(-180, 180)), min_size=2, max_size=2))
def test_geom_is_whole_metres_on_tsplibs_globe(places):
    (lat, lon), (other_lat, other_lon) = np.radians(places)
    across = math.cos(other_lat) * math.sin(lon - other_lon)
    along = math.cos(lat) * math.sin(other_lat)
    along -= math.sin(lat) * math.cos(other_lat) * math.cos(lon - other_lon)
    cosine = math.sin(lat) * math.sin(other_lat)
    cosine += math.cos(lat) * math.cos(other_lat) * math.cos(lon - other_lon)
    metres = 6378388 * math.atan2(math.hypot(across, along), cosine)
    cost = Problem.from_coordinates(places, metric="GEOM").costs.cost(0, 1)
    # Near the antipode an angle is known to about 1e-8 only.
    slack = 0.5 if metres > 2e7 else 1e-4
    assert math.floor(metres + 1 - slack) <= cost <= math.floor(metres + 1 + slack)


def test_points_in_space_are_not_rounded():
    assert Problem.from_coordinates([(0, 0, 0), (0.5, 1, 1)], metric="space").length([0, 1]) == 3

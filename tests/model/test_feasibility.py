import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyaco.errors import RunError
from pyaco.model.changes import Change
from pyaco.model.feasibility import closed_arcs
from pyaco.model.problem import Problem


def roads(arcs):
    cities = sorted(set(arcs) - {" "})
    costs = [[1 if a + b in arcs.split() else math.inf for b in cities] for a in cities]
    return Problem.from_matrix(costs, ids=cities)


@pytest.mark.parametrize(
    ("arcs", "options", "cause"),
    [
        ("ab bc ca da", {}, "no arc leads to d"),
        ("ab bc ca ad", {}, "no arc leaves d"),
        ("ab bc ca cd dc", {}, "d has only one neighbour"),
        ("ab bc ca de ef fd ad", {}, "no route leads from d to a"),
        ("ab bc", {"path": True, "start": "b"}, "no arc leads to a"),
        ("ac bc", {"path": True}, "no arc leads to a or b"),
    ],
)
def test_names_the_cause(arcs, options, cause):
    with pytest.raises(RunError, match=cause):
        roads(arcs).check_passable(**options)


def test_sees_closed_arcs_among_coordinates():
    problem = Problem.from_coordinates([(0, 0), (1, 0), (1, 1), (0, 1)])
    closed, _ = problem.changed(Change(costs=[(0, 1, None), (0, 2, None)]))
    with pytest.raises(RunError, match="0 has only one neighbour"):
        closed.check_passable()


@given(st.integers(1, 5), st.integers(0, 2**32), st.booleans(), st.booleans(), st.booleans())
def test_never_objects_where_a_tour_exists(size, seed, path, fixed_start, fixed_end):
    random = np.random.default_rng(seed)
    costs = random.choice([1, math.inf], (size, size), p=[0.2, 0.8])
    order = random.permutation(size).tolist()
    for arc in itertools.pairwise(order if path else order + order[:1]):
        costs[arc] = 1
    start, end = order[0] if fixed_start else None, order[-1] if fixed_end else None
    assert Problem.from_matrix(costs).check_passable(path=path, start=start, end=end) is None


@pytest.mark.parametrize(
    ("open_path", "arcs"), [(False, [("b", "c"), ("d", "a")]), (True, [("b", "c")])]
)
def test_lists_the_closed_arcs_of_a_tour_in_order(open_path, arcs):
    problem = roads("ab cd")
    tour = problem.tour_bytes("abcd")
    assert closed_arcs(problem.costs, problem.ids, tour, open_path=open_path) == arcs


def test_a_check_names_the_first_closed_arc():
    problem = roads("ab bc cd da")
    problem.check_open("abcd")
    Problem.from_matrix([[math.inf]]).check_open([0])
    with pytest.raises(RunError, match="needs the closed arc from b to d"):
        problem.check_open("abdc")

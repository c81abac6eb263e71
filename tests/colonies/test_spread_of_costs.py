"""No spread of costs within the limits may blind a search. Lengths are compared as fractions."""

import asyncio
import itertools
import math
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyaco
from pyaco import Problem, Tracker, orchestrate, run, solve

SIZE = 60
POINTS = np.random.default_rng(5).integers(0, 4000, (SIZE, 2)).astype(float)
ROADS = Problem.from_coordinates(POINTS, metric="EUC_2D").costs.matrix()
BEST = solve(Problem.from_matrix(ROADS), iterations=30)
HUGE = [1e9, 1e13, 1e18, float(sys.maxsize), 1e40, 1e150]
ANY_COST = st.one_of(
    st.floats(0, 1e150),
    st.floats(-320, 150).map(lambda exponent: 10.0**exponent),
    st.integers(0, 100).map(float),
    st.sampled_from([*HUGE, math.inf]),
)


def legs(tour, path=False):
    return list(itertools.pairwise(tour if path else [*tour, tour[0]]))


def exact_length(matrix, tour, path=False):
    """The closed arcs used, and the sum of the others."""
    costs = [matrix[leg] for leg in legs(tour, path) if leg[0] != leg[1]]
    return costs.count(math.inf), sum(Fraction(cost) for cost in costs if cost < math.inf)


def on_roads(tour, path=False):
    return sum(ROADS[leg] for leg in legs(tour, path))


def with_no_road(cost, share, symmetric=True):
    """`cost` on this share of the arcs, but on none of the best tour's."""
    barred = np.random.default_rng(1).random(ROADS.shape) < share
    if symmetric:
        barred = np.triu(barred) | np.triu(barred).T
    for origin, destination in legs(BEST.tour):
        barred[origin, destination] = barred[destination, origin] = False
    return np.where(barred, cost, ROADS)


@st.composite
def matrices(draw, sizes):
    size, offset = draw(sizes), draw(st.sampled_from([0, 0, 1e6, 1e15]))
    palette = draw(st.lists(ANY_COST, min_size=1, max_size=40))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    ordinary = random.integers(1, 100, (size, size)) + offset
    drawn = random.random((size, size)) < draw(st.sampled_from([0.1, 0.5, 0.9, 1]))
    matrix = np.where(drawn, random.choice(palette, (size, size)), ordinary)
    return np.triu(matrix) + np.triu(matrix, 1).T if draw(st.booleans()) else matrix


@settings(max_examples=150)
@given(matrices(st.integers(1, 6)), st.booleans())
def test_a_proven_tour_is_shortest_to_the_last_bit(matrix, path):
    best = solve(Problem.from_matrix(matrix), open_path=path)
    tours = itertools.permutations(range(len(matrix)))
    closed, length = exact_length(matrix, best.tour, path)
    assert best.optimal
    assert (closed, length) == min(exact_length(matrix, tour, path) for tour in tours)
    assert best.length == (math.inf if closed else float(length))


@settings(max_examples=80)
@given(matrices(st.just(11)))
def test_the_search_finds_what_the_exact_method_proves(matrix):
    # Two more stops, which can only be passed in one order and at no cost, call for a search.
    wider = np.full((13, 13), math.inf)
    wider[:11, :11] = matrix
    wider[12, 1:11], wider[0, 1:11] = matrix[0, 1:], math.inf
    wider[0, 11] = wider[11, 12] = 0
    proven = solve(Problem.from_matrix(matrix))
    found = solve(Problem.from_matrix(wider), iterations=60)
    assert not found.optimal
    assert found.length == pytest.approx(proven.length, rel=1e-9, abs=0)


@settings(max_examples=40)
@given(matrices(st.integers(3, 7)))
def test_ants_report_true_lengths(matrix):
    problem = Problem.from_matrix(np.minimum(matrix, 1e150))
    (environment,) = run(problem, magnitude=0, environments=1, frequency=30).environments
    shortest_held = min(curve[-1][1] for curve in environment.curves)
    assert shortest_held == pytest.approx(environment.best_length, rel=1e-7, abs=0)
    assert environment.offline_performance >= shortest_held


@pytest.mark.parametrize("cost", HUGE)
@pytest.mark.parametrize("share", [0.001, 0.5, 0.95])
@pytest.mark.parametrize("symmetric", [True, False])
def test_a_huge_cost_for_no_road(cost, share, symmetric):
    problem = Problem.from_matrix(with_no_road(cost, share, symmetric))
    assert solve(problem, iterations=60, target=BEST.length).length == BEST.length


@pytest.mark.parametrize("offset", [1e5, 1e9, 1e15])
@pytest.mark.parametrize("no_road", [0, 0.3])
def test_an_offset_on_every_cost(offset, no_road):
    problem = Problem.from_matrix(with_no_road(1e30, no_road) + offset)
    assert on_roads(solve(problem, iterations=10).tour) == BEST.length
    (environment,) = run(problem, magnitude=0, environments=1, frequency=200).environments
    assert on_roads(environment.best_tour) < 1.05 * BEST.length


@pytest.mark.parametrize("tolls", [[1e18], [1e150], [1e18, 3e18], [1e20, 1e100]])
def test_huge_costs_that_no_tour_avoids(tolls):
    matrix = np.pad(ROADS, (0, len(tolls)))
    for island, toll in enumerate(tolls, SIZE):
        matrix[island, : island + 1] = matrix[: island + 1, island] = toll
    matrix[SIZE:, SIZE:] *= 4
    tour = solve(Problem.from_matrix(matrix), iterations=60).tour
    assert sum(ROADS[leg] for leg in legs(tour) if max(leg) < SIZE) < BEST.length


@pytest.mark.parametrize("far", [1e12, -1e18, 1e150])
def test_one_far_point(far):
    problem = Problem.from_coordinates([*POINTS, (far, far)])
    tour = solve(problem, iterations=30, start=SIZE).tour
    assert on_roads(tour[1:], path=True) < BEST.length


def test_an_open_path_need_not_pay_for_the_way_back():
    matrix = ROADS.copy()
    matrix[:, 0] = 1e100
    from_0 = solve(Problem.from_matrix(ROADS), iterations=60, start=0, open_path=True)
    assert solve(Problem.from_matrix(matrix), iterations=60, open_path=True).length == from_0.length


@pytest.mark.parametrize("local_search", [False, True])
@pytest.mark.parametrize("cost", [1e18, 1e150])
def test_ants_go_round_a_huge_cost(cost, local_search):
    problem = Problem.from_matrix(with_no_road(cost, 0.01))
    result = run(problem, magnitude=0, environments=1, frequency=200, local_search=local_search)
    assert result.environments[0].best_length < (1.001 if local_search else 1.05) * BEST.length
    assert result.offline_performance < 1.1 * BEST.length


def test_workers_agree_through_a_huge_cost_that_comes_and_goes(tmp_path):
    (a, b), changes = BEST.tour[:2], tmp_path / "changes.jsonl"
    lines = [pyaco.Change(costs=[(a, b, cost)]).to_json() for cost in (1e18, ROADS[a, b])]
    changes.write_text("\n".join([*lines, '{"remove": [7], "add": [{"id": 7, "x": 1, "y": 2}]}']))
    problem, options = Problem.from_coordinates(POINTS), {"changes": changes, "frequency": 150}
    result = run(problem, **options)
    assert all(each.best_length < 1.1 * BEST.length for each in result.environments)
    assert asyncio.run(orchestrate(problem, workers=2, **options)) == result


@pytest.mark.parametrize("as_matrix", [True, False])
def test_a_tracker_recovers_when_a_huge_cost_is_restored(as_matrix):
    points = Problem.from_coordinates(POINTS, metric="EUC_2D")
    a, b = BEST.tour[:2]
    detour = ROADS.copy()
    detour[a, b] = detour[b, a] = math.inf
    without = solve(Problem.from_matrix(detour), iterations=60).length
    with Tracker(Problem.from_matrix(ROADS) if as_matrix else points) as tracker:
        for cost, shortest in [(1e18, without), (ROADS[a, b], BEST.length)] * 2:
            tracker.apply({"costs": [(a, b, cost)]})
            assert any(tracker.best(0.01).length == shortest for _ in range(3000))

import itertools
import math
import os
import signal
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyaco
from pyaco import InputError, Problem, solve
from pyaco.solver.solve import SearchLimits

COSTS = st.integers(0, 50) | st.floats(0, 50) | st.floats(0, 1e150) | st.just(math.inf)


@st.composite
def small_cases(draw):
    size = draw(st.integers(1, 7))
    cells = draw(st.lists(COSTS, min_size=size * size, max_size=size * size))
    matrix = np.array(cells, dtype=float).reshape(size, size)
    np.fill_diagonal(matrix, 0)
    if draw(st.booleans()):
        matrix = np.triu(matrix) + np.triu(matrix).T
    first, *others = draw(st.permutations(range(size)))
    open_path = draw(st.booleans())
    start = draw(st.sampled_from([None, first]))
    end = draw(st.sampled_from([None, *others[:1]])) if open_path else None
    return matrix, {"start": start, "end": end, "open_path": open_path}


def brute_force(matrix, start, end, open_path):
    rows = matrix.tolist()
    return min(
        sum(rows[a][b] for a, b in itertools.pairwise(tour if open_path else tour + tour[:1]))
        for tour in itertools.permutations(range(len(rows)))
        if start in (None, tour[0]) and end in (None, tour[-1])
    )


@settings(max_examples=150)
@given(small_cases())
def test_any_small_problem_reaches_its_optimum(true_length, case):
    matrix, route = case
    problem = Problem.from_matrix(matrix)
    best = solve(problem, iterations=50, threads=1, **route)
    assert best.length == pytest.approx(brute_force(matrix, **route), rel=1e-14, abs=0)
    assert best.length == pytest.approx(true_length(problem, best))
    assert route["start"] in (None, best.tour[0])
    assert route["end"] in (None, best.tour[-1])
    assert bool(best.closed_arcs) == math.isinf(best.length)
    assert all(math.isinf(matrix[arc]) for arc in best.closed_arcs)


def held_karp(matrix, start, end):
    """The shortest walk from `start` through every other city to `end`, which may be `start`."""
    inner = [city for city in range(len(matrix)) if city not in (start, end)]
    costs, bits = matrix[np.ix_(inner, inner)], 1 << np.arange(len(inner))
    shortest = np.full((1 << len(inner), len(inner)), math.inf)
    shortest[bits, range(len(inner))] = matrix[start, inner]
    for visited in range(1, len(shortest)):
        (unvisited,) = np.nonzero(visited & bits == 0)
        onward = (shortest[visited, :, None] + costs).min(axis=0)
        shortest[visited | bits[unvisited], unvisited] = onward[unvisited]
    return (shortest[-1] + matrix[inner, end]).min()


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("closed_share", [0, 0.5])
@pytest.mark.parametrize("end", [0, 1])
def test_the_search_reaches_the_optimum_just_past_the_exact_sizes(symmetric, closed_share, end):
    rng = np.random.default_rng(end)
    matrix = rng.integers(0, 100, (14, 14)).astype(float)
    matrix[rng.random(matrix.shape) < closed_share] = math.inf
    if symmetric:
        matrix = np.triu(matrix, 1) + np.triu(matrix, 1).T
    optimum = held_karp(matrix, 0, end)
    assert optimum < math.inf
    best = solve(Problem.from_matrix(matrix), start=0, end=end, iterations=10, threads=1)
    assert (best.length, best.optimal) == (optimum, False)


@pytest.mark.parametrize(
    ("route", "length"),
    [
        ({}, 198),
        ({"start": 40}, 198),
        ({"start": 40, "end": 40}, 198),
        ({"open_path": True}, 99),
        ({"open_path": True, "start": 10}, 109),
        ({"end": 80}, 118),
        ({"start": 10, "end": 80}, 128),
    ],
)
def test_routes_along_a_line(route, length):
    places = np.random.default_rng(1).permutation(100).tolist()
    problem = Problem.from_coordinates([(x, 0) for x in places], ids=places)
    best = solve(problem, target=length, seconds=30, **route)
    assert best.length == length
    assert best.tour[0] == route.get("start", best.tour[0] if best.open_path else places[0])
    if best.open_path:
        assert best.tour[-1] == route.get("end", best.tour[-1])


@pytest.mark.parametrize("local_search", [True, False])
def test_iterations_give_one_result_on_any_threads(cities, local_search):
    one, many = (
        solve(cities, iterations=3, threads=threads, local_search=local_search)
        for threads in (1, 6)
    )
    assert one == many
    assert (one.iterations, one.stopped_by) == (3, "iterations")


def test_without_local_search_it_is_the_search_of_run(cities):
    (ran,) = pyaco.run(cities, magnitude=0, environments=1, frequency=8, seed=3).environments
    plain = solve(cities, iterations=8, seed=3, local_search=False, start=7)
    assert (plain.length, plain.tour[0]) == (ran.best_length, 7)
    assert solve(cities, iterations=8, seed=3).length < plain.length


@pytest.mark.parametrize("local_search", [True, False])
def test_a_target_stops_the_search_only_if_reached(cities, local_search):
    reached = solve(cities, target=20_000, local_search=local_search)
    assert reached.stopped_by == "target"
    assert reached.length <= 20_000
    assert solve(cities, target=1, seconds=0.02, local_search=local_search).stopped_by == "seconds"


@pytest.mark.parametrize(
    ("size", "limits", "seconds"),
    [
        (10, (None, None, None), 1),
        (5_000, (None, None, None), 5),
        (10**6, (None, None, None), 60),
        (10, (None, None, 5), 10),
        (10, (None, 7, 5), math.inf),
        (10, (0, 7, None), 0),
    ],
)
def test_the_default_time_limit(size, limits, seconds):
    assert SearchLimits.of(size, *limits).seconds == seconds


@pytest.mark.parametrize("local_search", [True, False])
def test_no_time_still_gives_a_tour(cities, true_length, local_search):
    best = solve(cities, seconds=0, local_search=local_search)
    assert best.length == pytest.approx(true_length(cities, best))


def test_an_initial_tour_is_never_made_worse(cities, tmp_path):
    known = solve(cities, iterations=5)
    known.save(tmp_path / "known.tour", cities)
    for initial in (known.tour, np.array(known.tour), tmp_path / "known.tour"):
        again = solve(cities, seconds=0, initial=initial, start=9)
        assert again.length <= known.length * (1 + 1e-12)
        assert again.tour[0] == 9


def test_progress_shortens_and_can_stop_the_search(cities):
    seen, stop = [], threading.Event()

    def watch(best):
        seen.append(best)
        if len(seen) == 2:
            stop.set()

    best = solve(cities, seconds=math.inf, on_progress=watch, stop=stop)
    assert [each.stopped_by for each in seen] == [None, None, "interrupt"]
    assert seen[-1] == best
    assert seen[0].length >= seen[1].length >= best.length


def test_ctrl_c_keeps_the_tour(cities):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(pyaco.Interrupted) as caught:
            solve(cities, seconds=60, on_progress=lambda _: os.kill(os.getpid(), signal.SIGINT))
    finally:
        signal.signal(signal.SIGINT, previous)
    best = caught.value.result
    assert best.stopped_by == "interrupt"
    assert best.length == pytest.approx(cities.length(best.tour))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"seconds": -1}, "seconds must be"),
        ({"seconds": math.nan}, "seconds must be"),
        ({"iterations": 0}, "iterations must be"),
        ({"target": "short"}, "target must be"),
        ({"mu": 0}, "mu must be"),
        ({"seed": -1}, "seed must be"),
        ({"start": 300}, "start: there is no city 300"),
        ({"end": [1]}, "end: an id is"),
        ({"start": 1, "end": 1, "open_path": True}, "cannot both start and end"),
        ({"initial": [0, 1]}, "initial: the tour leaves out city 2"),
        ({"initial": 5}, "initial must be"),
        ({"end": 1, "local_search": False}, "closed tours only"),
    ],
)
def test_bad_options_are_named(cities, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(cities, **options)


@pytest.mark.parametrize("switch", ["local_search", "open_path"])
def test_a_switch_takes_no_text(cities, switch):
    for value in ("no", "", 2, [False]):
        with pytest.raises(InputError, match=f"{switch} must be True or False"):
            solve(cities, iterations=1, **{switch: value})
    off, *alike = (
        solve(cities, iterations=1, **{switch: value}) for value in (False, 0, np.False_)
    )
    assert [each.tour for each in alike] == [off.tour] * 2


@pytest.mark.parametrize("local_search", [True, False])
def test_a_problem_with_no_tour_gives_its_closed_arcs(local_search):
    costs = np.ones((5, 5))
    costs[:, 3] = math.inf
    best = solve(Problem.from_matrix(costs), iterations=3, local_search=local_search)
    assert (best.length, [destination for _, destination in best.closed_arcs]) == (math.inf, [3])

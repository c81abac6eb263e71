import gc
import math
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyaco import InputError, Problem, RunError, Tracker, solve
from tests.solver.changes import KINDS, ROUTES, random_change, random_problem


@settings(max_examples=60)
@given(
    KINDS,
    st.sampled_from([*ROUTES, {"local_search": False}]),
    st.integers(2, 40),
    st.integers(0, 2**32),
)
def test_any_changes_leave_a_tour_of_the_stated_length(true_length, kind, route, size, seed):
    rng, fresh = random.Random(seed), iter(range(100, 10_000))
    problem = random_problem(kind, size, seed)
    fixed = [route[key] for key in ("start", "end") if key in route]
    with Tracker(problem, threads=1, mu=2, **route) as tracker:
        for _ in range(6):
            change = random_change(rng, problem, fixed, fresh)
            problem, _ = problem.changed(change)
            tracker.apply(change)
            best = tracker.best(rng.choice([0, 0.002]))
            assert best.length == pytest.approx(true_length(problem, best))
            assert bool(best.closed_arcs) == math.isinf(best.length)
            assert best.tour[0] == route.get("start", best.tour[0])
            assert best.tour[-1] == route.get("end", best.tour[-1])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"remove": [5, 999]}, "unknown city 999"),
        ({"remove": [0], "add": [{"id": "new", "x": 1, "y": 1}]}, "the fixed start"),
        ('{"remove": [5, 1]}', "the fixed end"),
        ({"remove": [5], "costs": [[5, 6, 1]]}, "unknown city 5"),
        ({"drop": [5]}, "a change is"),
        ("{", "JSON"),
        (None, "a change is"),
    ],
)
def test_a_bad_change_changes_nothing(cities, true_length, change, cause):
    with Tracker(cities, start=0, end=1) as tracker:
        with pytest.raises(InputError, match=cause):
            tracker.apply(change)
        best = tracker.best()
        assert best.length == pytest.approx(true_length(cities, best))
        assert tracker.problem.ids == cities.ids


def test_the_search_goes_on_while_nobody_asks(cities):
    with Tracker(cities, threads=1) as tracker:
        first = tracker.best().iterations
        while tracker.best().iterations < first + 3:
            threading.Event().wait(0.01)
        assert tracker.best().length < 0.2 * cities.length(cities.ids)


def test_a_proven_tour_pauses_the_search_until_the_problem_grows(cities):
    points = cities.costs.coordinates()
    with Tracker(Problem.from_coordinates(points[:3]), threads=1) as tracker:
        while not tracker.best(0.005).optimal:
            pass
        paused = tracker.best().iterations
        assert tracker.best(0.02).iterations == paused
        tracker.apply(
            {"add": [{"id": 3 + i, "x": x, "y": y} for i, (x, y) in enumerate(points[3:])]}
        )
        while (best := tracker.best(0.01)).iterations < paused + 3:
            pass
    assert not best.optimal
    assert best.length < 1.1 * solve(cities, iterations=3).length


def test_many_threads_may_call_at_once(cities, true_length):
    def work(worker):
        for step in range(15):
            tracker.apply({"add": [{"id": f"{worker}-{step}", "x": step, "y": worker}]})
            tracker.apply({"remove": [15 * worker + step]})
            tour = tracker.best().tour
            assert len(set(tour)) == len(tour)
            assert f"{worker}-{step}" in tour
            assert 15 * worker + step not in tour

    with Tracker(cities, threads=1) as tracker, ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    best = tracker.best()
    assert len(best.tour) == cities.size
    assert best.length == pytest.approx(true_length(tracker.problem, best))


def test_closing_ends_a_wait_and_refuses_changes(cities):
    tracker = Tracker(cities, threads=1)
    threading.Timer(0.02, tracker.close).start()
    assert len(tracker.best(10_000).tour) == cities.size
    with pytest.raises(RunError, match="closed"):
        tracker.apply({})


def test_a_forgotten_tracker_stops_searching(cities):
    before = set(threading.enumerate())
    tracker = Tracker(cities, threads=1)
    (thread,) = set(threading.enumerate()) - before
    del tracker
    gc.collect()
    thread.join(30)
    assert not thread.is_alive()

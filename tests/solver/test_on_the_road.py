"""`visited` and `stability`, against every tour there is."""

import itertools
import math
import random
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyaco
from pyaco import Change, InputError, Problem, Tracker
from tests.solver.changes import KINDS, ROUTES, random_change, random_problem

STABILITIES = st.sampled_from([0, 0.5, 5, 50]) | st.floats(0, 1e150)


def legs_of(tour, closed):
    return list(itertools.pairwise(tour + tour[: closed and len(tour) > 1]))


class Van:
    """What the interface promises, worked out apart from the tracker."""

    def __init__(self, problem, route, stability):
        self.problem, self.stability = problem, stability
        self.start, self.end = route.get("start"), route.get("end")
        self.closed = self.end is None and not route.get("open_path")
        self.served, self.agreed = [], None

    def next_change(self, rng, fresh, most):
        """Any change that is allowed, and leaves `most` cities at most."""
        while True:
            change = random_change(rng, self.problem, [self.start, self.end], fresh, self.served)
            changed, _ = self.problem.changed(change)
            first_may_move = self.closed and self.start is None and not self.served
            if changed.size <= most and not (change.add and self.end in self.served):
                break
        ahead = [x for x in changed.ids if x not in (*self.served, self.start, self.end)]
        visits = rng.sample(ahead, min(rng.choice([0, 1, 1, 3]), len(ahead)))
        if first_may_move and visits:
            # A round trip with no start is listed from the first city, which this must not move.
            change, changed, self.start = Change(), self.problem, self.problem.ids[0]
            visits = list(changed.ids[1:2]) or [self.start]
        elif len(visits) == len(ahead) and self.end not in (None, *self.served):
            visits += [self.end] * rng.randrange(2)
        if visits and not self.served and self.start not in (None, visits[0]):
            self.served.append(self.start)
        self.problem, self.served = changed, self.served + visits
        return Change(change.remove, change.add, change.costs, visits)

    def length(self, legs):
        slot = self.problem.ids.index
        return math.fsum(self.problem.costs.cost(slot(a), slot(b)) for a, b in legs)

    def changed_legs(self, tour):
        agreed = set(legs_of(self.agreed or tour, self.closed))
        agreed |= {leg[::-1] for leg in agreed if self.problem.symmetric}
        return sum(leg not in agreed for leg in legs_of(tour, self.closed))

    def remaining(self, tour):
        return self.length(legs_of(tour, self.closed)[max(len(self.served) - 1, 0) :])

    def weight(self, tour):
        return self.remaining(tour) + self.stability * self.changed_legs(tour)

    def allowed_tours(self):
        head = self.served or [self.start] * (self.start is not None)
        tail = [self.end] * (self.end not in (None, *head))
        free = [city for city in self.problem.ids if city not in head + tail]
        return (head + list(middle) + tail for middle in itertools.permutations(free))

    def check(self, best):
        tour = best.tour
        assert sorted(tour) == sorted(self.problem.ids)
        assert tour[: len(self.served)] == self.served
        assert self.start in (None, tour[0])
        assert self.end in (None, tour[-1])
        assert best.length == pytest.approx(self.length(legs_of(tour, self.closed)))
        assert best.remaining_length == pytest.approx(self.remaining(tour))
        assert best.changed_legs == self.changed_legs(tour)


@settings(max_examples=150)
@given(KINDS, st.sampled_from(ROUTES), st.integers(2, 7), STABILITIES, st.integers(0, 2**32))
def test_the_answer_is_the_best_of_all_allowed_tours(kind, route, size, stability, seed):
    rng, fresh = random.Random(seed), itertools.count(100)
    van = Van(random_problem(kind, size, seed), route, stability)
    with Tracker(van.problem, stability=stability, threads=1, **route) as tracker:
        for step in range(6):
            if step:
                tracker.apply(van.next_change(rng, fresh, 7))
            best = tracker.best()
            van.check(best)
            least = min(map(van.weight, van.allowed_tours()))
            assert best.optimal
            assert van.weight(best.tour) == pytest.approx(least, rel=1e-12)
            van.agreed = best.tour


@settings(max_examples=60)
@given(KINDS, st.sampled_from(ROUTES), st.integers(13, 50), STABILITIES, st.integers(0, 2**32))
def test_larger_problems_keep_to_what_is_done(kind, route, size, stability, seed):
    rng, fresh = random.Random(seed), itertools.count(100)
    van = Van(random_problem(kind, size, seed), route, stability)
    with Tracker(van.problem, stability=stability, threads=1, **route) as tracker:
        for step in range(8):
            if step:
                tracker.apply(van.next_change(rng, fresh, 60))
            best = tracker.best(rng.choice([0, 0.002]))
            van.check(best)
            van.agreed = best.tour
        held, order = tracker.problem, van.problem.tour_slots(tracker.problem.ids)
        assert np.array_equal(held.costs.matrix(), van.problem.costs.matrix()[np.ix_(order, order)])


def settled(tracker):
    """`best` would make each tour on the way the agreed one."""
    time.sleep(0.05)
    return tracker.best()


@pytest.mark.parametrize("route", ROUTES)
def test_a_high_price_changes_only_the_legs_that_must_change(cities, route):
    poor = pyaco.solve(cities, seconds=0, **route).tour
    with Tracker(cities, initial=poor, stability=1e9, threads=1, **route) as tracker:
        kept = settled(tracker)
        assert (kept.changed_legs, kept.length) == (0, pytest.approx(kept.remaining_length))
        visited = kept.tour[:9] if "start" in route else []
        tracker.apply({"remove": [kept.tour[100]], "visited": visited})
        assert settled(tracker).changed_legs == 1
        tracker.apply({"add": [{"id": "new", "x": 500, "y": 500}]})
        assert 1 <= settled(tracker).changed_legs <= 2


@pytest.mark.parametrize("size", [8, 40])
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"remove": [3]}, "cannot remove city 3: it has been visited"),
        ({"remove": [2], "add": [{"id": 2, "x": 1, "y": 1}]}, "city 2: it has been visited"),
        ({"remove": [5], "visited": [2]}, "cannot visit city 2 twice"),
        ({"visited": [4, 5, 4]}, "cannot visit city 4 twice"),
        ({"visited": [0]}, "twice: the tour began there"),
        ({"remove": [5], "visited": [5]}, "unknown city 5"),
        ({"visited": [4, 99]}, "unknown city 99"),
        ({"visited": [1]}, "the fixed end 1 before all other stops"),
        ({"visited": 4}, '"visited"'),
        ('{"visited": [[4]]}', "id"),
    ],
)
def test_a_bad_line_on_the_road_changes_nothing(size, change, cause):
    problem = random_problem("points", size, 0)
    with Tracker(problem, start=0, end=1, threads=1) as tracker:
        tracker.apply({"visited": [2, 3]})
        with pytest.raises(InputError, match=cause):
            tracker.apply(change)
        tracker.apply({"visited": [5, 4]})
        assert tracker.best().tour[:5] == [0, 2, 3, 5, 4]
        assert tracker.problem.ids == problem.ids


def test_nothing_is_added_to_a_path_that_has_ended():
    with Tracker(Problem.from_coordinates([(0, 0), (3, 0), (3, 4)]), start=0, end=2) as tracker:
        tracker.apply({"visited": [0, 1, 2]})
        assert (tracker.best().length, tracker.best().remaining_length) == (7, 0)
        with pytest.raises(InputError, match="the path has ended at 2"):
            tracker.apply({"add": [{"id": 3, "x": 1, "y": 1}]})


@pytest.mark.parametrize("stability", [-1, math.nan, math.inf, 1e151, "much"])
def test_a_bad_stability_is_refused(cities, stability):
    with pytest.raises(InputError, match="stability"):
        Tracker(cities, stability=stability)


def test_what_cannot_follow_a_vehicle_says_so(cities, tmp_path):
    with pytest.raises(InputError, match="cannot weigh changed legs"):
        Tracker(cities, local_search=False, stability=1)
    with Tracker(cities, local_search=False) as ants, pytest.raises(InputError, match="visited"):
        ants.apply({"visited": [1]})
    (changes := tmp_path / "changes.jsonl").write_text(Change(visited=[1]).to_json())
    with pytest.raises(InputError, match="only `track` and a Tracker follow a vehicle"):
        pyaco.run(cities, changes=changes)

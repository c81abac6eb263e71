"""Legs that pass through other stops, against plain shortest paths and every tour."""

import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyaco import InputError, Problem, Tracker, solve

COST = st.just(math.inf) | st.integers(0, 9) | st.floats(0, 1e140)


def shortest_paths(rows):
    paths = np.array(rows, float)
    for k in range(len(paths)):
        paths = np.minimum(paths, paths[:, [k]] + paths[[k]])
    return paths


def driven(solution, cost):
    """The length of the whole walk, arc by arc."""
    walk = [
        city
        for stop, via in itertools.zip_longest(solution.tour, solution.via)
        for city in (stop, *(via or ()))
    ]
    arcs = itertools.pairwise(walk + walk[: not solution.open_path])
    return sum(cost(a, b) for a, b in arcs if a != b)


@settings(max_examples=150)
@given(st.data(), st.integers(1, 6), st.booleans(), st.booleans())
def test_the_tour_is_the_shortest_walk(data, size, symmetric, open_path):
    rows = np.array([[0 if a == b else data.draw(COST) for b in range(size)] for a in range(size)])
    rows = np.minimum(rows, rows.T) if symmetric else rows
    found = solve(Problem.from_matrix(rows, symmetric=symmetric), revisit=True, open_path=open_path)
    paths = shortest_paths(rows)
    tours = (tour + tour[: not open_path] for tour in itertools.permutations(range(size)))
    best = min(sum(paths[leg] for leg in itertools.pairwise(tour)) for tour in tours)
    assert sorted(found.tour) == list(range(size))
    assert [found.length, driven(found, lambda a, b: rows[a, b])] == pytest.approx(
        [best] * 2, rel=1e-11
    )


@pytest.mark.parametrize("share_closed", [0, 0.9])
def test_shortest_paths_among_many_stops_on_any_threads(share_closed):
    random = np.random.default_rng(1)
    rows = np.where(
        random.random((150, 150)) < share_closed, np.inf, random.integers(1, 999, (150, 150))
    )
    np.fill_diagonal(rows, 0)
    costs = Problem.from_matrix(rows).costs
    for threads in (1, 3):
        assert costs.shortest_paths(threads)[0].matrix().tolist() == shortest_paths(rows).tolist()


@pytest.mark.parametrize("size", [6, 25])
@pytest.mark.parametrize("symmetric", [True, False])
def test_a_tracker_keeps_to_the_roads_of_each_moment(size, symmetric):
    random, roads = np.random.default_rng(size), {}

    def road(a, b, cost):
        roads.update({(a, b): cost} | ({(b, a): cost} if symmetric else {}))
        return [a, b, cost]

    def join(city, others):
        ends = random.choice(others, 2).tolist()
        return [road(ends[0], city, 5), road(city, ends[1], 5)]

    for a, b in [
        *itertools.pairwise([*range(size), 0]),
        *random.integers(0, size, (size, 2)).tolist(),
    ]:
        road(a, b, int(random.integers(1, 20)))
    rows = [[roads.get((a, b)) for b in range(size)] for a in range(size)]
    with Tracker(Problem.from_matrix(rows, symmetric=symmetric), start=0, revisit=True) as tracker:
        best, passes = tracker.best(), 0
        for step in range(40):
            ahead = best.tour[max(len(best.visited), 1) :]
            a, b = random.choice(best.tour, 2, replace=False).tolist()
            if step % 4 == 0:
                change = {"add": [{"id": size + step}], "costs": join(size + step, best.tour)}
            elif step % 8 == 1:
                change = {random.choice(["visited", "remove"]): ahead[-1:]}
            else:
                change = {"costs": [road(a, b, [None, 1, 30][step % 3])]}
            tracker.apply(change)
            with pytest.raises(InputError, match=r"fixed start|visited"):
                tracker.apply({"remove": [0]})
            best, ids = tracker.best(0.002), tracker.problem.ids
            paths = shortest_paths(
                [[0 if a == b else roads.get((a, b)) or math.inf for b in ids] for a in ids]
            )
            legs = itertools.pairwise(map(ids.index, [*best.tour, 0]))
            assert best.length == sum(paths[leg] for leg in legs)
            assert best.length == driven(best, lambda a, b: roads.get((a, b)) or math.inf)
            passes += sum(map(len, best.via))
    assert passes


def test_points_pass_a_stop_only_round_a_closure(tmp_path):
    points = Problem.from_coordinates([(52, 0), (52.1, 0), (52.2, 0)], metric="sphere", ids="abc")
    assert solve(points, revisit=True).via == [[], [], []]
    with Tracker(points, revisit=True) as tracker:
        before = tracker.best()
        tracker.apply({"costs": [["a", "c", None]]})
        after = tracker.best()
    assert (before.via, after.length) == ([[], [], []], pytest.approx(before.length))
    texts = {}
    for suffix in ("csv", "json", "geojson", "gpx", "html"):
        after.save(path := tmp_path / f"tour.{suffix}")
        texts[suffix] = path.read_text("utf-8")
        assert (
            suffix == "html"
            or solve(tracker.problem, revisit=True, initial=path).via.count(["b"]) == 1
        )
    assert json.loads(texts["json"])["via"] == after.via
    assert len(json.loads(texts["geojson"])["features"][0]["geometry"]["coordinates"]) == 5
    assert (texts["gpx"].count("<rtept"), texts["csv"].count(",b\n")) == (5, 1)
    assert "via <bdi>b</bdi>" in texts["html"]
    assert "Leg (km)" in texts["html"]


def test_the_limits():
    assert solve(np.random.default_rng(0).random((5_001, 2)), revisit=True, seconds=0).via
    with pytest.raises(InputError, match="at most 5,000"):
        solve("random:5001", revisit=True)
    with pytest.raises(InputError, match="shortest path costs more"):
        solve(Problem.from_matrix([[0, 1e150, None], [1, 0, 1e150], [1, 1, 0]]), revisit=True)

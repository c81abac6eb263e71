import itertools
import json
import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest

from pyaco import InputError, Problem, Solution, Tracker, solve

POINTS = Problem.from_coordinates([(0, 0), (3, 4), (3, 0), (0, 4)], ids=[9, 5, 7, 2], name="vale")
MATRIX = Problem.from_matrix(POINTS.costs.matrix(), ids=POINTS.ids, name="vale")


@pytest.mark.parametrize("problem", [POINTS, MATRIX])
@pytest.mark.parametrize("open_path", [False, True])
@pytest.mark.parametrize("suffix", ["tour", "csv", "html"])
def test_saving_needs_no_problem(tmp_path, problem, open_path, suffix):
    best = pickle.loads(pickle.dumps(solve(problem, start=7, open_path=open_path)))
    best.save(alone := tmp_path / f"alone.{suffix}")
    best.save(told := tmp_path / f"told.{suffix}", problem)
    assert alone.read_bytes() == told.read_bytes()


@pytest.mark.parametrize("problem", [POINTS, MATRIX])
def test_a_trackers_solution_keeps_the_costs_of_its_moment(tmp_path, problem):
    with Tracker(problem, start=9, end=5, threads=1) as tracker:
        tracker.apply({"remove": [2], "costs": [[9, 7, 1.5]]})
        best = tracker.best()
        tracker.apply({"remove": [7]})
    best.save(tmp_path / "best.csv")
    rows = [line.split(",") for line in (tmp_path / "best.csv").read_text().splitlines()[1:]]
    assert [(row[1], row[-1]) for row in rows] == [("9", "1.5"), ("7", "4"), ("5", "")]
    best.save(tmp_path / "best.json")
    assert json.loads((tmp_path / "best.json").read_text())["instance"] == "vale"


def test_a_solution_is_still_plain_data(tmp_path):
    best = solve(POINTS)
    copy = Solution(**json.loads(json.dumps(asdict(best))))
    assert (copy, repr(copy)) == (best, repr(best))
    for other in (copy, replace(best, tour=best.tour[::-1])):
        with pytest.raises(InputError, match="its problem must be given"):
            other.save(tmp_path / "best.svg")


@pytest.mark.parametrize("kind", [list, np.array, iter])
def test_an_initial_tour_may_return_to_its_first_city(kind):
    assert solve(POINTS, seconds=0, initial=kind([9, 7, 5, 2, 9])).length == 14


def test_an_initial_tour_may_code_its_accents_the_other_way():
    problem = Problem.from_coordinates([(0, 0), (3, 4)], ids=["Zo\u00eb", "Cafe\u0301"])
    assert solve(problem, initial=["Caf\u00e9", "Zoe\u0308", "Cafe\u0301"]).length == 10


@pytest.mark.parametrize(
    ("initial", "cause"),
    [
        ([9, 7, 5, 9], "leaves out city 2"),
        ([9, 7, 5, 2, 7], "city 7 twice"),
        (itertools.cycle([9, 7, 5, 2]), "city 9 twice"),
        (np.ones((4, 2)), "a flat list"),
    ],
)
def test_refuses_any_other_repeat(initial, cause):
    with pytest.raises(InputError, match=cause):
        solve(POINTS, initial=initial)

import collections
import itertools

import pytest

from pyaco.model.generator import random_problem, swap_count, swaps
from pyaco.model.problem import Problem


def test_swap_count_is_the_exact_ceiling():
    for percent, size in itertools.product(range(101), (1, 7, 100, 200, 300, 1060)):
        assert swap_count(percent / 100, size) == -(-percent * size // 100)
    assert swap_count(5 / 6, 6) == 5
    assert swap_count(5e-324, 10) == 1
    assert swap_count(0.07000001, 100) == 8


def test_the_streams_never_change():
    problem = random_problem(3)
    assert problem.costs.coordinates().tolist() == [[9776, 3711], [4996, 6245], [6223, 971]]
    assert next(swaps(problem, 1, seed=0)).to_json() == (
        '{"remove": [3], "add": [{"id": 4, "x": 9032.33645028973, "y": 4968.451521107156}]}'
    )


def test_swaps_draw_evenly_from_one_pool_within_the_box():
    problem = Problem.from_coordinates([(-5, 10), (5, 30), (0, 20), (1, 11)], ids=[3, 9, 1, 4])
    working = set(problem.ids)
    points = {}
    arrivals = collections.Counter()
    for change in itertools.islice(swaps(problem, 2, seed=1), 4000):
        added = {city.id for city in change.add}
        assert len(working & set(change.remove)) == len(added - working) == 2
        working = working - set(change.remove) | added
        arrivals.update(added)
        for city in change.add:
            assert points.setdefault(city.id, city.point) == city.point
    assert set(points) == {3, 9, 1, 4, 10, 11, 12, 13}
    assert all(-5 <= x <= 5 and 10 <= y <= 30 for x, y in points.values())
    assert list(arrivals.values()) == pytest.approx([1000] * 8, rel=0.1)


def test_spare_names_avoid_the_users():
    problem = Problem.from_coordinates([(0, 0), (1, 1)], ids=["spare-1", "depot"])
    assert {city.id for city in next(swaps(problem, 2, seed=0)).add} == {"spare-2", "spare-3"}

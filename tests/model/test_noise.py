import itertools
import math
from random import Random

import numpy as np
import pytest

from pyaco.model import noise
from pyaco.model.generator import random_problem
from pyaco.model.problem import Problem


@pytest.mark.parametrize("size", [2, 5, 6])
@pytest.mark.parametrize("symmetric", [True, False])
def test_a_full_change_reaches_every_arc_once(size, symmetric):
    problem = Problem.from_matrix(np.ones((size, size)), symmetric=symmetric)
    change = next(noise.noisy_costs(problem, noise.arc_count(problem), seed=0))
    arcs = [tuple(sorted(ends) if symmetric else ends) for *ends, _ in change.costs]
    pairs = itertools.combinations if symmetric else itertools.permutations
    assert sorted(arcs) == list(pairs(range(size), 2))


def test_noise_is_normal_around_the_original_cost_and_arcs_are_drawn_evenly():
    problem = Problem.from_matrix(1 + np.arange(100.0).reshape(10, 10))
    changes = itertools.islice(noise.noisy_costs(problem, 45, seed=3), 400)
    a, b, costs = np.array([arc for change in changes for arc in change.costs]).T
    scores = (costs / (1 + 10 * a + b) - 1) / 0.2
    assert [np.mean(scores**power) for power in (1, 2)] == pytest.approx([0, 1], abs=0.04)
    assert np.mean(np.abs(scores) > 1.96) == pytest.approx(0.05, abs=0.006)
    assert np.unique(10 * a + b, return_counts=True)[1] == pytest.approx([200] * 90, abs=45)


def test_costs_stay_positive(monkeypatch):
    monkeypatch.setattr(noise, "DEVIATION", 5)
    assert noise._factors(1000, Random(0)).min() > 0


def test_closed_and_free_arcs_stay():
    problem = Problem.from_matrix([[0, 0, 1], [math.inf, 0, 0], [0, math.inf, 0]])
    assert [arc[:2] for arc in next(noise.noisy_costs(problem, 6, seed=0)).costs] == [(0, 2)]


def test_the_logarithm_is_accurate():
    values = np.geomspace(1e-30, 0.999, 500)
    assert noise._log(values) == pytest.approx(np.log(values), rel=1e-12)


def test_the_stream_never_changes():
    assert next(noise.noisy_costs(random_problem(3), 2, seed=0)).costs == (
        (3, 1, 2083.2830734462596),
        (1, 2, 3777.9907725849416),
    )

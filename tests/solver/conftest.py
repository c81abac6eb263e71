import itertools

import numpy as np
import pytest

from pyaco import Problem


@pytest.fixture(scope="session")
def cities():
    """Too many to be solved exactly."""
    return Problem.from_coordinates(np.random.default_rng(0).random((300, 2)) * 1000)


@pytest.fixture(scope="session")
def true_length():
    """Adds up a solution's arcs one by one, after checking that it visits every city once."""

    def true_length(problem, solution):
        slots = [problem.ids.index(city) for city in solution.tour]
        assert sorted(slots) == list(range(problem.size))
        returns = not solution.open_path and problem.size > 1
        costs = problem.costs
        return sum(costs.cost(*arc) for arc in itertools.pairwise(slots + slots[:returns]))

    return true_length

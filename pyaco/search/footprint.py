"""The memory that a search is sure to take, in bytes.

The figures follow the core's structures and err low, so that nothing that fits is refused.
tests/search/test_footprint.py holds them against measured peaks.
"""

import math
import statistics
from dataclasses import replace

from pyaco import _core
from pyaco.problem.problem import Problem
from pyaco.search.job import Job, core_parameters
from pyaco.search.memory import memory_limits, resident_bytes
from pyaco.search.settings import Settings

_LANES = 8
_TRIAL_BYTES = 16 << 20
_TRIAL_ANTS = 32
_TRIAL_BATCHES = 3
_TRIAL_MARGIN = 0.9


class Footprint:
    """Of MAX-MIN colonies on one problem."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings = problem, settings
        size = problem.size
        choices = min(settings.candidates, size - 1)
        lanes = _LANES * math.ceil(choices / _LANES)
        self.matrix = 0 if problem.costs.metric else 8 * size**2
        self.tables = size * (16 * lanes + 4 * choices)
        """The candidate lists, which the colonies of one process share."""
        # Trails and weights, and each ant's tour. A tour is stored as the stretches that it shares
        # with the last tour deposited, of which there may be one, or one for each city.
        self.least_colony = size * (170 + 8 * lanes) + settings.ants * 64
        self._most_without_ants = size * (400 + 12 * lanes)
        self._most_per_ant = 100 + 16 * size

    @property
    def most_colony(self) -> int:
        """In its first iteration."""
        return self._most_without_ants + self._settings.ants * self._most_per_ant

    def measure_colony(self) -> int:
        """From the first iteration of some colonies with fewer ants, if there is room for them."""
        wanted = self._settings.ants
        ants = min(wanted, max(_TRIAL_ANTS, _TRIAL_BYTES // self._most_per_ant))
        most = self._most_without_ants + ants * self._most_per_ant
        batch = math.ceil(_TRIAL_BYTES / most)
        room = min(limit.room for limit in memory_limits())
        if 2 * self.tables + _TRIAL_BATCHES * batch * most > room:
            return self.least_colony
        parameters = core_parameters(replace(self._settings, ants=ants, local_search=False))
        colonies, growths = _core.Colonies(self._problem.costs, parameters, 1), []
        for first in range(0, _TRIAL_BATCHES * batch, batch):
            before = resident_bytes()
            for colony in range(first, first + batch):
                colonies.found(colony)
            colonies.run_ahead(1, 0)
            growths.append((resident_bytes() - before) / batch)
        # One batch may reuse freed memory, or meet another thread's allocation.
        measured = statistics.median(growths)
        further = (wanted - ants) * max(0, measured - self._most_without_ants) / ants
        return max(self.least_colony, int(_TRIAL_MARGIN * (min(measured, most) + further)))


def result_bytes(job: Job) -> int:
    """A result holds each environment's tour and coordinates as Python objects."""
    start = job.scenario.start
    size, cities = start.size, start.size
    for change in job.scenario.changes:
        size += len(change.add) - len(change.remove)
        cities += size
    return cities * (150 if start.costs.metric else 12)


def solver_bytes(problem: Problem, mu: int) -> int:
    """With local search, where an asymmetric problem has two nodes for each city."""
    nodes = problem.size * (1 if problem.symmetric else 2)
    return nodes * (300 + 52 * mu)

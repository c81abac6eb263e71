"""The memory that a search needs, and the refusal of one that cannot fit.

The estimates, in bytes, follow the core's structures and err low, so that nothing that fits is
refused. tests/colonies/test_footprint.py holds them against measured peaks.
"""

import math
import statistics
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from pyaco import _core
from pyaco.colonies.job import Job, core_parameters
from pyaco.colonies.settings import Settings
from pyaco.model.problem import Problem
from pyaco.system.memory import (
    NEGLIGIBLE_BYTES,
    MemoryLimit,
    check_fits,
    for_children,
    memory_limits,
    refuse_if_over,
    reserved_bytes,
    resident_bytes,
)

_LANES = 8
_MOST_TO_PLACE = 2048
"""Up to this size a colony also holds the position of each candidate on its last tour."""
_BATCH_BYTES = 48 << 10
_TRIAL_BYTES = 16 << 20
_TRIAL_ANTS = 32
_TRIAL_BATCHES = 3
_TRIAL_MARGIN = 0.9

_ALL_PROCESSES = MemoryLimit("", math.inf, 0, shared=True)
_FEWER = "take fewer colonies, ants or candidates"


class Footprint:
    """Of a run's colonies on one problem."""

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
        rows = lanes * (8 if size <= _MOST_TO_PLACE else 4)
        self.least_colony = size * (190 + rows) + settings.ants * 64
        self._trial_without_ants = size * (240 + rows) + _BATCH_BYTES
        # A run also keeps a snapshot of the first deposit, which a trial does not.
        self._snapshot = size * (32 if problem.symmetric else 16)
        self._most_without_ants = size * (420 + rows) + _BATCH_BYTES
        self._most_per_ant = 100 + 16 * size
        if settings.algorithm == "lk":
            self.tables, self.least_colony = 150 * size, 40 * size

    @property
    def most_colony(self) -> int:
        """In its first iteration."""
        return self._most_without_ants + self._settings.ants * self._most_per_ant

    def measure_colony(self, shared: bool = True) -> int:
        """From the first iteration of some colonies with fewer ants, if there is room for them.

        Against a limit that is not `shared`, memory counts once it is reserved, used or not.
        """
        used_bytes = resident_bytes if shared else reserved_bytes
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
            before = used_bytes()
            for colony in range(first, first + batch):
                colonies.found(colony)
            colonies.run_ahead(1, 0)
            growths.append((used_bytes() - before) / batch)
        # One batch may reuse freed memory, or meet another thread's allocation.
        measured = statistics.median(growths)
        further = (wanted - ants) * max(0, measured - self._trial_without_ants) / ants
        whole = min(measured, most) + further + self._snapshot
        return max(self.least_colony, int(_TRIAL_MARGIN * whole))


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
    return nodes * (300 + 85 * mu)


def check_run(job: Job) -> None:
    """For a run in this process."""
    check_result(job)
    footprint = Footprint(job.scenario.start, job.settings)
    tables = _tables(footprint, job)
    _check_colonies(footprint, lambda _, colony: tables + job.mu * colony, "this run needs", _FEWER)


def count_fitting_runs(job: Job, wanted: int) -> int:
    """How many such runs can go on at once, each in a child process. None is an InputError."""
    footprint = Footprint(job.scenario.start, job.settings)

    def peak(colony: int) -> int:
        return max(_tables(footprint, job) + job.mu * colony, result_bytes(job))

    if wanted * (need := peak(footprint.most_colony)) <= NEGLIGIBLE_BYTES:
        return wanted
    limits, advice = for_children(memory_limits()), f"{_FEWER}, or fewer environments"
    refuse_if_over(limits, lambda _: peak(footprint.least_colony), "a run needs", advice)
    if wanted * need <= min(limit.room for limit in limits):
        return wanted
    measured = cache(footprint.measure_colony)
    tight = [limit for limit in limits if need > limit.room]
    refuse_if_over(tight, lambda limit: peak(measured(limit.shared)), "a run needs", advice)
    need = peak(measured(True))
    return int(min(wanted, *(limit.room // need for limit in limits if limit.shared)))


def check_workers(job: Job, workers: int) -> None:
    """For local workers that hold all the colonies between them."""
    footprint = Footprint(job.scenario.start, job.settings)
    tables = footprint.tables + footprint.matrix

    def need(limit: MemoryLimit, colony: int) -> int:
        if limit.shared:
            return workers * tables + job.mu * colony
        return tables + math.ceil(job.mu / workers) * colony

    advice = f"{_FEWER}, or use remote workers"
    _check_colonies(footprint, need, "this run needs", advice, in_children=True)


def check_result(job: Job) -> None:
    check_fits(result_bytes(job), "this run's result needs", "take fewer environments")


def check_solver(problem: Problem, mu: int, local_search: bool) -> None:
    what, advice = "this search needs", "take fewer colonies"
    if local_search:
        check_fits(solver_bytes(problem, mu), what, advice)
        return
    footprint = Footprint(problem, Settings(mu=mu))
    tables = footprint.tables
    _check_colonies(footprint, lambda _, colony: tables + mu * colony, what, advice)


def _tables(footprint: Footprint, job: Job) -> int:
    """A change is made on a copy of the costs."""
    return footprint.tables + (footprint.matrix if job.scenario.changes else 0)


def _check_colonies(
    footprint: Footprint,
    need: Callable[[MemoryLimit, int], int],
    what: str,
    advice: str,
    in_children: bool = False,
) -> None:
    """`need` gives the bytes that count against a limit, from those of one colony."""
    if need(_ALL_PROCESSES, footprint.most_colony) <= NEGLIGIBLE_BYTES:
        return
    limits = for_children(memory_limits()) if in_children else memory_limits()
    refuse_if_over(limits, lambda limit: need(limit, footprint.least_colony), what, advice)
    measured = cache(footprint.measure_colony)
    tight = [limit for limit in limits if need(limit, footprint.most_colony) > limit.room]
    refuse_if_over(tight, lambda limit: need(limit, measured(limit.shared)), what, advice)

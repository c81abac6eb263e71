"""Refuses a search that cannot fit in memory. The core would abort the process instead."""

import math
from collections.abc import Callable

from pyaco.errors import InputError
from pyaco.problem.problem import Problem
from pyaco.search.footprint import Footprint, result_bytes, solver_bytes
from pyaco.search.job import Job
from pyaco.search.memory import Limit, memory_limits
from pyaco.search.settings import Settings

# Less than the interpreter itself takes, so not worth a look at the limits.
_NEGLIGIBLE_BYTES = 32 << 20
_ALL_PROCESSES = Limit("", math.inf, 0, shared=True)
_FEWER = "take fewer colonies, ants or candidates"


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

    if wanted * (need := peak(footprint.most_colony)) <= _NEGLIGIBLE_BYTES:
        return wanted
    limits, advice = _for_children(memory_limits()), f"{_FEWER}, or fewer environments"
    _refuse_if_over(limits, lambda _: peak(footprint.least_colony), "a run needs", advice)
    if wanted * need <= min(limit.room for limit in limits):
        return wanted
    need = peak(footprint.measure_colony())
    _refuse_if_over(limits, lambda _: need, "a run needs", advice)
    return int(min(wanted, *(limit.room // need for limit in limits if limit.shared)))


def check_workers(job: Job, workers: int) -> None:
    """For local workers that hold all the colonies between them."""
    footprint = Footprint(job.scenario.start, job.settings)
    tables = footprint.tables + footprint.matrix

    def need(limit: Limit, colony: int) -> int:
        if limit.shared:
            return workers * tables + job.mu * colony
        return tables + math.ceil(job.mu / workers) * colony

    advice = f"{_FEWER}, or use remote workers"
    _check_colonies(footprint, need, "this run needs", advice, in_children=True)


def check_result(job: Job) -> None:
    _check_fixed(result_bytes(job), "this run's result needs", "take fewer environments")


def check_solver(problem: Problem, mu: int, local_search: bool) -> None:
    what, advice = "this search needs", "take fewer colonies"
    if local_search:
        _check_fixed(solver_bytes(problem, mu), what, advice)
        return
    footprint = Footprint(problem, Settings(mu=mu))
    tables = footprint.tables
    _check_colonies(footprint, lambda _, colony: tables + mu * colony, what, advice)


def _check_fixed(need: int, what: str, advice: str) -> None:
    if need > _NEGLIGIBLE_BYTES:
        _refuse_if_over(memory_limits(), lambda _: need, what, advice)


def _tables(footprint: Footprint, job: Job) -> int:
    """A change is made on a copy of the costs."""
    return footprint.tables + (footprint.matrix if job.scenario.changes else 0)


def _for_children(limits: list[Limit]) -> list[Limit]:
    """A child process has the whole of a limit that is not shared."""
    return [limit if limit.shared else limit._replace(used=0) for limit in limits]


def _check_colonies(
    footprint: Footprint,
    need: Callable[[Limit, int], int],
    what: str,
    advice: str,
    in_children: bool = False,
) -> None:
    """`need` gives the bytes that count against a limit, from those of one colony."""
    if need(_ALL_PROCESSES, footprint.most_colony) <= _NEGLIGIBLE_BYTES:
        return
    limits = _for_children(memory_limits()) if in_children else memory_limits()
    _refuse_if_over(limits, lambda limit: need(limit, footprint.least_colony), what, advice)
    if any(need(limit, footprint.most_colony) > limit.room for limit in limits):
        colony = footprint.measure_colony()
        _refuse_if_over(limits, lambda limit: need(limit, colony), what, advice)


def _refuse_if_over(
    limits: list[Limit], need: Callable[[Limit], int], what: str, advice: str
) -> None:
    for limit in sorted(limits, key=lambda limit: limit.total):
        if need(limit) > limit.room:
            raise InputError(
                f"{what} at least {_size(limit.used + need(limit))} of memory, and {limit.name} "
                f"is {_size(limit.total)}; {advice}"
            )


def _size(count: float) -> str:
    return f"{count / 2**30:,.2f} GiB" if count >= 2**30 else f"{count / 2**20:,.0f} MiB"

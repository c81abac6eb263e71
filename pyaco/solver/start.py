"""Starts a solver for `solve` and `Tracker`, with any remote workers."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Protocol

from pyaco import _core
from pyaco.cluster.options import RemoteOptions
from pyaco.colonies.footprint import check_solver
from pyaco.colonies.job import MAX_HELD_CITIES
from pyaco.errors import InputError
from pyaco.io.problems.instances import load_instance
from pyaco.limits import SEEDS, Range
from pyaco.model.problem import CityId, Problem
from pyaco.model.values import truth
from pyaco.solver.ants import AntSolver
from pyaco.solver.initial import known_slots
from pyaco.solver.shape import TourShape
from pyaco.system.cores import resolve_threads

_DEFAULT_MU = 4
_MAX_MU = 1024
# A way round is nearly always found in the first. The others are for sparse roads.
_DETOUR_ITERATIONS = 20
_DETOUR_SLICE_SECONDS = 0.002


class Solver(Protocol):
    """What `solve` and `Tracker` drive. The core's Solver documents each member."""

    @property
    def costs(self) -> _core.Costs: ...
    @property
    def iteration(self) -> int: ...
    @property
    def optimal(self) -> bool: ...
    def best(self) -> tuple[float, bytes]: ...
    def set_horizon(self, seconds: float) -> None: ...
    def search(
        self, seconds: float, iterations: int | None = None, target: float | None = None
    ) -> bool: ...
    def apply(
        self, edit: _core.Edit, shape: tuple[bool, int | None, int | None] | None = None
    ) -> None: ...


def require_local_search(solver: Solver, refusal: str) -> _core.Solver:
    """For what only the core's own solver can do, and the ant colonies cannot."""
    if not isinstance(solver, _core.Solver):
        raise InputError(f"without local search {refusal}")
    return solver


def load_stops(problem: Problem | str | os.PathLike[str], matrix: object) -> Problem:
    if matrix is None:
        return load_instance(problem)
    from pyaco.io.problems.road_costs import with_road_costs

    return with_road_costs(load_instance(problem), matrix)


def start_solver(
    problem: Problem,
    shape: TourShape,
    *,
    initial: Sequence[CityId] | None,
    mu: int | None,
    seed: int,
    threads: int | None,
    local_search: bool,
    by_time_alone: bool,
) -> Solver:
    """The default μ follows the machine only where the clock decides the result anyway."""
    threads = resolve_threads(threads)
    seed = SEEDS.check("seed", seed)
    most = min(_MAX_MU, MAX_HELD_CITIES // problem.size)
    if mu is None:
        mu = min(max(_DEFAULT_MU, threads if by_time_alone else 1), most)
    mu = int(Range(int, 1, most).check("mu", mu))
    threads = min(threads, mu)
    local_search = truth(local_search, "local_search")
    check_solver(problem, mu, local_search)
    if not local_search:
        if shape.open_path or initial is not None:
            raise InputError(
                "without local search the colonies find closed tours only, from nothing; "
                "an open path, a fixed end and an initial tour need local search"
            )
        return AntSolver(problem, mu, seed, threads)
    start, end = (
        problem.ids.index(city) if shape.open_path and city is not None else None
        for city in (shape.start, shape.end)
    )
    return _core.Solver(
        problem.costs,
        colonies=mu,
        seed=seed,
        threads=threads,
        path=shape.open_path,
        start=start,
        end=end,
        initial=None if initial is None else known_slots(problem, initial),
        free_pace=by_time_alone,
    )


@contextmanager
def with_workers(
    solver: Solver, remote: RemoteOptions, stopped: Callable[[], bool]
) -> Iterator[Solver]:
    """Waits for the workers that are wanted, unless it is `stopped`, and dismisses them after."""
    if remote.address is None:
        yield solver
        return
    solver = require_local_search(
        solver, "there are no remote workers; `orchestrate` spreads ant colonies over machines"
    )
    # Imported here, since it loads ZeroMQ.
    from pyaco.cluster.distributed_solver import DistributedSolver

    with closing(DistributedSolver(solver, remote)) as distributed:
        distributed.await_workers(stopped)
        yield distributed


def avoid_closed_arcs(solver: Solver) -> None:
    """Search on, whatever the time, until the tour needs none or a few iterations find no way."""
    last, seconds = solver.iteration + _DETOUR_ITERATIONS, _DETOUR_SLICE_SECONDS
    while solver.best()[0] == math.inf and not solver.search(seconds, last):
        # On a huge problem, looking at the tour would otherwise take most of the time.
        seconds = min(2 * seconds, 50 * _DETOUR_SLICE_SECONDS)

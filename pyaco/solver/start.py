"""Starts a solver for `solve` and `Tracker`, with any remote workers."""

import itertools
import os
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, TypeAlias

from pyaco import _core
from pyaco.cluster.remote_options import RemoteOptions
from pyaco.errors import InputError
from pyaco.problem.problem import CityId, Problem
from pyaco.problem.tours.itinerary import without_return
from pyaco.problem.values import located, shown, truth
from pyaco.search.job import MAX_HELD_CITIES
from pyaco.search.limits import SEEDS, Range
from pyaco.search.memory import check_solver
from pyaco.search.resources import resolve_threads
from pyaco.solver.ants import AntSolver
from pyaco.solver.route import Route

if TYPE_CHECKING:
    from pyaco.cluster.distributed_solver import DistributedSolver

InitialTour = Iterable[CityId] | str | os.PathLike[str]
Solver: TypeAlias = "_core.Solver | DistributedSolver | AntSolver"

_DEFAULT_MU = 4
_MAX_MU = 1024


def start_solver(
    problem: Problem,
    route: Route,
    *,
    initial: InitialTour | None,
    mu: int | None,
    seed: int,
    threads: int | None,
    local_search: bool,
    by_time_alone: bool,
) -> _core.Solver | AntSolver:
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
        if route.open_path or initial is not None:
            raise InputError(
                "without local search the colonies find closed tours only, from nothing; "
                "an open path, a fixed end and an initial tour need local search"
            )
        return AntSolver(problem, mu, seed, threads)
    start, end = (
        problem.ids.index(city) if route.open_path and city is not None else None
        for city in (route.start, route.end)
    )
    return _core.Solver(
        problem.costs,
        colonies=mu,
        seed=seed,
        threads=threads,
        path=route.open_path,
        start=start,
        end=end,
        initial=None if initial is None else problem.tour_bytes(initial_tour(problem, initial)),
        free_pace=by_time_alone,
    )


@contextmanager
def with_workers(
    solver: _core.Solver | AntSolver, remote: RemoteOptions, stopped: Callable[[], bool]
) -> Iterator[Solver]:
    """Waits for the workers that are wanted, unless it is `stopped`, and dismisses them after."""
    if remote.address is None:
        yield solver
        return
    if isinstance(solver, AntSolver):
        raise InputError(
            "without local search there are no remote workers; `orchestrate` spreads ant colonies "
            "over machines"
        )
    # Imported here, since it loads ZeroMQ.
    from pyaco.cluster.distributed_solver import DistributedSolver

    with closing(DistributedSolver(solver, remote)) as distributed:
        distributed.await_workers(stopped)
        yield distributed


def initial_tour(problem: Problem, initial: InitialTour) -> list[CityId]:
    if isinstance(initial, str | os.PathLike):
        from pyaco.problem.tours.formats import read_tour

        initial = read_tour(initial, problem)
    if not isinstance(initial, Iterable):
        raise InputError(f"initial must be a list of ids or a tour file, not {shown(initial)}")
    with located("initial"):
        # Two more than a tour has are enough to show a fault, even in an endless iterator.
        cities = list(itertools.islice(initial, problem.size + 2))
        if not all(isinstance(city, Hashable) for city in cities):
            raise InputError("a tour is a flat list of ids")
        slots = problem.tour_slots(without_return([_own_spelling(problem, x) for x in cities]))
    return [problem.ids[slot] for slot in slots]


def _own_spelling(problem: Problem, city: CityId) -> CityId:
    """A name is matched as `start` is: whichever way its accents are coded."""
    return problem.find_city(city) if isinstance(city, str) else city

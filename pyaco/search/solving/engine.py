"""Starts the core's solver on a user's options, and reads its tour in the user's ids."""

import itertools
import math
import os
import time
from collections.abc import Hashable, Iterable, Sequence

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.io.tours.numbering import without_return
from pyaco.problem.problem import CityId, Problem
from pyaco.problem.values import located, plain, shown, truth, unpack_tour
from pyaco.search.cores import resolve_threads
from pyaco.search.job import MAX_HELD_CITIES
from pyaco.search.limits import SEEDS, Range
from pyaco.search.memory_check import check_solver
from pyaco.search.solving.plain import PlainSolver
from pyaco.search.solving.route import Route
from pyaco.search.solving.snapshot import Snapshot
from pyaco.search.solving.solution import Solution

Engine = _core.Solver | PlainSolver
InitialTour = Iterable[CityId] | str | os.PathLike[str]

_DEFAULT_COLONIES = 4
_MAX_COLONIES = 1024
_READING_MARGIN = 1.2


def start_engine(
    problem: Problem,
    route: Route,
    *,
    initial: InitialTour | None,
    mu: int | None,
    seed: int,
    threads: int | None,
    local_search: bool,
    by_time_alone: bool,
) -> Engine:
    """The number of colonies follows the machine only where the clock decides the result anyway."""
    threads = resolve_threads(threads)
    seed = SEEDS.check("seed", seed)
    most = min(_MAX_COLONIES, MAX_HELD_CITIES // problem.size)
    if mu is None:
        mu = min(max(_DEFAULT_COLONIES, threads if by_time_alone else 1), most)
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
        return PlainSolver(problem, mu, seed, threads)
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
        initial=None if initial is None else _initial_tour(problem, initial),
    )


class TourReader:
    """Reads an engine's best tour. On a huge problem that is slow enough to spoil a time limit."""

    def __init__(self, route: Route, ids: Sequence[CityId], began: float) -> None:
        self._route, self._ids, self._began = route, ids, began
        self.seconds_needed = 0.0
        """What to leave for the next reading, going by the last."""

    def read(self, engine: Engine) -> Solution:
        route, ids, before = self._route, self._ids, time.perf_counter()
        length, slots = engine.best()
        slots = route.oriented(slots, ids)
        tour = unpack_tour(slots, ids)
        closed_arcs = route.closed_arcs(engine.costs, ids, slots) if math.isinf(length) else []
        snapshot = Snapshot.of(route.name, tour, slots, engine.costs, not route.open_path)
        after = time.perf_counter()
        self.seconds_needed = _READING_MARGIN * (after - before)
        return Solution(
            length=plain(length),
            tour=tour,
            open_path=route.open_path,
            closed_arcs=closed_arcs,
            optimal=engine.optimal,
            iterations=engine.iteration,
            search_seconds=after - self._began,
            snapshot=snapshot,
        )


def _initial_tour(problem: Problem, initial: InitialTour) -> bytes:
    if isinstance(initial, str | os.PathLike):
        from pyaco.problem.io.tours.formats import read_tour

        initial = read_tour(initial, problem)
    if not isinstance(initial, Iterable):
        raise InputError(f"initial must be a list of ids or a tour file, not {shown(initial)}")
    with located("initial"):
        # Two more than a tour has are enough to show a fault, even in an endless iterator.
        cities = list(itertools.islice(initial, problem.size + 2))
        if not all(isinstance(city, Hashable) for city in cities):
            raise InputError("a tour is a flat list of ids")
        return problem.tour_bytes(without_return([_own_spelling(problem, each) for each in cities]))


def _own_spelling(problem: Problem, city: CityId) -> CityId:
    """A name is matched as `start` is: whichever way its accents are coded."""
    return problem.find_city(city) if isinstance(city, str) else city

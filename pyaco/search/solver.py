"""Starts a solver for `solve` and `Tracker`, and reads its tour in the user's ids.

The core's solver is iterated Lin–Kernighan on μ tours with partition crossover, and has no ants or
trails. Without local search, the paper's ant colonies take its place.
"""

import itertools
import math
import os
import time
from collections.abc import Hashable, Iterable, Sequence
from concurrent.futures import Future, wait

import numpy as np

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.feasibility import closed_arcs
from pyaco.problem.problem import CityId, Problem
from pyaco.problem.scenario import Scenario
from pyaco.problem.tours.itinerary import without_return
from pyaco.problem.values import located, plain, shown, truth, unpack_tour
from pyaco.search.job import MAX_HELD_CITIES, InProcessColonies, Job
from pyaco.search.limits import ITERATIONS, SEEDS, Range
from pyaco.search.memory import check_solver
from pyaco.search.resources import resolve_threads
from pyaco.search.route import Route
from pyaco.search.settings import Settings
from pyaco.search.solution import Solution, TourData
from pyaco.search.stopping import in_background
from pyaco.search.topology import named_receivers

InitialTour = Iterable[CityId] | str | os.PathLike[str]

_DEFAULT_MU = 4
_MAX_MU = 1024
_READING_MARGIN = 1.2


class AntSolver:
    """The colonies of `run`, without local search, behind the interface of the core's Solver.

    An iteration cannot be cut short, so it runs on a thread that `search` need not wait for.
    """

    optimal = False

    def __init__(self, problem: Problem, mu: int, seed: int, threads: int) -> None:
        # Not Job.prepare, which refuses a problem with no tour: here a change may yet open one.
        settings = Settings(mu=mu, seed=seed)
        receivers = named_receivers(str(settings.topology), mu)
        self._job = Job(problem, settings, Scenario(problem, ()), 1, receivers)
        self._threads = threads
        self._costs = problem.costs
        self._colonies: InProcessColonies | None = None
        self._step: Future[bool] | None = None
        self.iteration = 0
        self._note_best()

    @property
    def costs(self) -> _core.Costs:
        return self._costs.copy()

    def best(self) -> tuple[float, bytes]:
        return self._best

    def search(
        self, seconds: float, iterations: int | None = None, target: float | None = None
    ) -> bool:
        if self._step is None:
            deadline, until = time.perf_counter() + seconds, iterations or int(ITERATIONS.high)
            self._step = in_background(lambda: self._advance(deadline, until, target))
        if not wait([self._step], seconds).done:
            return False
        step, self._step = self._step, None
        return step.result()

    def apply(self, edit: _core.Edit) -> None:
        if self._step is not None:
            self._step.result()
            self._step = None
        self._costs.apply(edit)
        if self._colonies is not None:
            self._colonies.change(edit)
        self._note_best()

    def _advance(self, deadline: float, until: int, target: float | None) -> bool:
        if self._colonies is None:
            self._colonies = InProcessColonies(self._job, self._costs, self._threads)
        while True:
            # One at a time towards a target, so that the clock cannot choose the last iteration.
            last = until if target is None else self.iteration + 1
            seconds = max(deadline - time.perf_counter(), 0)
            self.iteration = self._colonies.advance(last, seconds).iteration
            self._note_best()
            if self.iteration >= until or (target is not None and self._best[0] <= target):
                return True
            if time.perf_counter() >= deadline:
                return False

    def _note_best(self) -> None:
        tour = None if self._colonies is None else self._colonies.best_tour()
        tour = tour or np.arange(self._costs.size, dtype="<u4").tobytes()
        self._best = self._costs.length(tour), tour


Solver = _core.Solver | AntSolver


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
        initial=None if initial is None else _initial_tour(problem, initial),
    )


class TourReader:
    """Reads a solver's best tour. On a huge problem that is slow enough to spoil a time limit."""

    def __init__(self, route: Route, ids: Sequence[CityId], began: float) -> None:
        self._route, self._ids, self._began = route, ids, began
        self.seconds_needed = 0.0
        """What to leave for the next reading, going by the last."""

    def read(self, solver: Solver) -> Solution:
        route, ids, before = self._route, self._ids, time.perf_counter()
        length, slots = solver.best()
        slots = route.oriented(slots, ids)
        tour = unpack_tour(slots, ids)
        closed = []
        if math.isinf(length):
            closed = closed_arcs(solver.costs, ids, slots, open_path=route.open_path)
        snapshot = TourData.of(route.name, tour, slots, solver.costs, not route.open_path)
        after = time.perf_counter()
        self.seconds_needed = _READING_MARGIN * (after - before)
        return Solution(
            length=plain(length),
            tour=tour,
            open_path=route.open_path,
            closed_arcs=closed,
            optimal=solver.optimal,
            iterations=solver.iteration,
            search_seconds=after - self._began,
            snapshot=snapshot,
        )


def _initial_tour(problem: Problem, initial: InitialTour) -> bytes:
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
        return problem.tour_bytes(without_return([_own_spelling(problem, each) for each in cities]))


def _own_spelling(problem: Problem, city: CityId) -> CityId:
    """A name is matched as `start` is: whichever way its accents are coded."""
    return problem.find_city(city) if isinstance(city, str) else city

"""The best tour of one unchanging problem."""

import math
import os
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Self

from pyaco.cluster.options import RemoteOptions
from pyaco.colonies.recorder import PROGRESS_SECONDS
from pyaco.colonies.result import Interrupted
from pyaco.limits import ITERATIONS, Range
from pyaco.model.problem import CityId, Problem
from pyaco.model.solution import Solution, Termination
from pyaco.model.values import truth
from pyaco.solver.initial import InitialTour, initial_tour
from pyaco.solver.revisits import Revisits
from pyaco.solver.shape import TourShape
from pyaco.solver.solution_builder import SlotTour, SolutionBuilder
from pyaco.solver.start import Solver, avoid_closed_arcs, load_stops, start_solver, with_workers
from pyaco.system.signals import deferred_interrupt

_SLICE_SECONDS = 0.05
# Spaces the reports on a huge problem so that they take a small share of the time.
_SEARCH_PER_READING = 15

_AMOUNT = Range(float, 0, math.inf)
_CITIES_PER_SECOND = 1_000
_SHORTEST_DEFAULT = 1.0
_SHORTEST_DEFAULT_FOR_TARGET = 10.0
_LONGEST_DEFAULT = 60.0


class SearchLimits(NamedTuple):
    """The first limit to be met ends the search."""

    seconds: float
    iterations: int | None
    target: float | None

    @classmethod
    def of(
        cls, size: int, seconds: float | None, iterations: int | None, target: float | None
    ) -> Self:
        """A target may be out of reach, so only `iterations` lifts the default time limit."""
        if iterations is not None:
            iterations = ITERATIONS.check("iterations", iterations)
        if target is not None:
            target = _AMOUNT.check("target", target)
        if seconds is not None:
            return cls(_AMOUNT.check("seconds", seconds), iterations, target)
        if iterations is not None:
            return cls(math.inf, iterations, target)
        shortest = _SHORTEST_DEFAULT if target is None else _SHORTEST_DEFAULT_FOR_TARGET
        return cls(min(max(size / _CITIES_PER_SECOND, shortest), _LONGEST_DEFAULT), None, target)

    @property
    def by_time_alone(self) -> bool:
        return self.iterations is None and self.target is None


def solve(
    problem: Problem | str | os.PathLike[str],
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    start: CityId | None = None,
    end: CityId | None = None,
    open_path: bool = False,
    initial: InitialTour | None = None,
    matrix: Any = None,
    revisit: bool = False,
    mu: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    local_search: bool = True,
    listen: str | None = None,
    remote_workers: int = 0,
    secret_file: str | os.PathLike[str] | None = None,
    patience: float | None = None,
    on_progress: Callable[[Solution], object] | None = None,
    stop: threading.Event | None = None,
) -> Solution:
    """Find the shortest tour of one problem, until the first limit is met or the tour is proven.

    The search is iterated Lin–Kernighan, and then populations of tours that trade edges.

    Args:
        problem: A Problem, a file, "random:N" or a TSPLIB name.
        seconds: The time limit, counted from when the problem has been read and any remote
            workers have joined; `inf` is none. With neither this nor `iterations`, it is a second
            for each thousand cities, from 1 s (10 s with a target) to 60 s.
        iterations: Stop after this many. With no time limit, one seed then gives one tour on any
            number of machines.
        target: Stop at a tour this short or shorter.
        start: The city at which the tour begins. By default a round trip is listed from the
            problem's first city, and a path begins wherever is shortest.
        end: The city at which it ends. Unless that is `start`, it makes an open path.
        open_path: Do not return to the first city.
        initial: A known tour to improve, as ids or as a tour file. If a few stops have come or
            gone since, it is repaired, with an InputWarning.
        matrix: Road costs for the problem's stops, which keep their map: a file, or any form of
            costs that `problem` may have. It is matched to them by id, or else by order.
        revisit: Let a leg pass through other stops where that is shorter, or the only way.
        mu: The number of colonies. By default 4, or one for each thread if that is more and time
            is the only limit.
        seed: The seed of the search's random choices.
        threads: Threads to search on, at most `mu` of them; by default the usable cores.
        local_search: False searches with `mu` of the paper's ant colonies instead, for comparison.
            They find round trips only, and take no `initial` and no remote workers.
        listen: Where remote workers may join (see `work`), as tcp://HOST:PORT. With
            `remote_workers` the default is tcp://127.0.0.1:7557.
        remote_workers: How many remote workers to wait for before the start.
        secret_file: The file with the secret that remote workers need, made if it is missing. By
            default the secret is in $PYACO_SECRET.
        patience: Seconds of silence after which a worker counts as lost: 5 by default.
        on_progress: Called with the best Solution so far, up to ten times a second and at the end.
        stop: Once this is set, the call returns the best tour so far.

    Returns:
        The best Solution found. If it needs a closed arc, its length is `inf`.

    Raises:
        InputError: The problem, an option or the secret is bad, the search cannot fit in memory,
            or `listen` cannot be used.
        Interrupted: Ctrl-C was pressed. It holds the best Solution so far.
    """
    loaded = load_stops(problem, matrix)
    rule = SearchLimits.of(loaded.size, seconds, iterations, target)
    shape = TourShape.of(loaded, start, end, open_path)
    remote = RemoteOptions(
        listen=listen, remote_workers=remote_workers, secret_file=secret_file, patience=patience
    )
    revisit = truth(revisit, "revisit")
    revisits = Revisits.of_fixed(loaded, threads) if revisit else None
    began = time.perf_counter()
    local = start_solver(
        revisits.searched if revisits else loaded,
        shape,
        initial=initial_tour(loaded, initial),
        mu=mu,
        seed=seed,
        threads=threads,
        local_search=local_search,
        by_time_alone=rule.by_time_alone,
    )

    def stopped() -> bool:
        return bool(pressed or (stop and stop.is_set()))

    def find_tour(solver: Solver) -> SlotTour:
        return SlotTour.of(solver, loaded.ids, shape, loaded.places)._replace(revisits=revisits)

    with deferred_interrupt() as pressed, with_workers(local, remote, stopped) as solver:
        began = time.perf_counter() if remote.remote_workers else began
        builder = SolutionBuilder(find_tour, began, revisit)
        solution = builder.build(solver)
        deadline = began + rule.seconds - builder.seconds_needed
        interrupted = False
        # With no time left for a second reading, the first is the answer.
        if time.perf_counter() < deadline:
            try:
                interrupted = _search(solver, rule, deadline, builder, on_progress, stopped)
            except KeyboardInterrupt:
                pressed.append(signal.SIGINT)
                interrupted = True
            solution = builder.build(solver)
        if solution.closed_arcs and rule.by_time_alone and not interrupted:
            avoid_closed_arcs(local)
            solution = builder.build(solver)
        reason = "interrupt" if interrupted else _reason(solution, rule)
        solution = replace(solution, stopped_by=reason)
        if on_progress is not None and not pressed:
            on_progress(solution)
    if pressed:
        raise Interrupted(solution)  # type: ignore[arg-type]
    return solution


def _search(
    solver: Solver,
    rule: SearchLimits,
    deadline: float,
    builder: SolutionBuilder,
    on_progress: Callable[[Solution], object] | None,
    stopped: Callable[[], bool],
) -> bool:
    """Whether it ended because it was told to."""
    if deadline < math.inf:
        solver.set_horizon(deadline - time.perf_counter())
    next_report = 0.0
    while not stopped():
        left = max(deadline - time.perf_counter(), 0)
        done = solver.search(min(left, _SLICE_SECONDS), rule.iterations, rule.target)
        if done or (now := time.perf_counter()) >= deadline:
            return False
        if on_progress is not None and next_report <= now < deadline - builder.seconds_needed:
            on_progress(builder.build(solver))
            next_report = now + max(PROGRESS_SECONDS, _SEARCH_PER_READING * builder.seconds_needed)
    return True


def _reason(solution: Solution, rule: SearchLimits) -> Termination:
    if rule.target is not None and solution.length <= rule.target:
        return "target"
    if solution.optimal:
        return "optimal"
    if rule.iterations is not None and solution.iterations >= rule.iterations:
        return "iterations"
    return "seconds"

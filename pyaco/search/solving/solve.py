"""The best tour of one unchanging problem."""

import os
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from pyaco.problem.instances import load_instance
from pyaco.problem.problem import CityId, Problem
from pyaco.search.recorder import PROGRESS_SECONDS
from pyaco.search.result import Interrupted
from pyaco.search.solving.engine import (
    SNAPSHOT_SECONDS_PER_CITY,
    InitialTour,
    snapshot,
    start_engine,
)
from pyaco.search.solving.route import Route
from pyaco.search.solving.solution import Solution, StopReason
from pyaco.search.solving.stop_rule import StopRule
from pyaco.search.stopping import deferred_interrupt

_SLICE_SECONDS = 0.05
# Spaces the reports on a huge problem so that they take a twentieth of the time at most.
_REPORT_SECONDS_PER_CITY = 20 * SNAPSHOT_SECONDS_PER_CITY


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
    mu: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    local_search: bool = True,
    on_progress: Callable[[Solution], object] | None = None,
    stop: threading.Event | None = None,
) -> Solution:
    """The shortest tour found until `seconds`, `iterations` or a `target` length is reached.

    The time counts from when the problem has been read. Without `seconds` or `iterations` it is a
    second for each thousand cities, from 1 s (10 s with a target) to 60 s.

    The tour begins at `start`. With `open_path` or an `end` it does not return. `initial` is a
    known tour to improve, or its file. `on_progress` gets the best so far, up to ten times a
    second and at the end. Setting `stop` returns it; Ctrl-C raises Interrupted, which holds it.
    """
    loaded = load_instance(problem)
    began = time.perf_counter()
    rule = StopRule.of(loaded.size, seconds, iterations, target)
    route = Route.of(loaded, start, end, open_path)
    engine = start_engine(
        loaded,
        route,
        initial=initial,
        mu=mu,
        seed=seed,
        threads=threads,
        local_search=local_search,
        by_time_alone=rule.by_time_alone,
    )
    deadline = began + rule.seconds - SNAPSHOT_SECONDS_PER_CITY * loaded.size
    report_every = max(PROGRESS_SECONDS, _REPORT_SECONDS_PER_CITY * loaded.size)
    next_report = began

    def best() -> Solution:
        return snapshot(engine, route, loaded.ids, loaded.tour_ids, time.perf_counter() - began)

    with deferred_interrupt() as pressed:
        try:
            while not (interrupted := bool(pressed or (stop and stop.is_set()))):
                left = max(deadline - time.perf_counter(), 0)
                done = engine.search(min(left, _SLICE_SECONDS), rule.iterations, rule.target)
                if done or (now := time.perf_counter()) >= deadline:
                    break
                if on_progress is not None and now >= next_report:
                    next_report = now + report_every
                    on_progress(best())
        except KeyboardInterrupt:
            pressed.append(signal.SIGINT)
            interrupted = True
        solution = best()
        solution = replace(
            solution,
            search_seconds=time.perf_counter() - began,
            stopped_by="interrupt" if interrupted else _reason(solution, rule),
        )
        if on_progress is not None and not pressed:
            on_progress(solution)
    if pressed:
        raise Interrupted(solution)  # type: ignore[arg-type]
    return solution


def _reason(solution: Solution, rule: StopRule) -> StopReason:
    if rule.target is not None and solution.length <= rule.target:
        return "target"
    if solution.optimal:
        return "optimal"
    if rule.iterations is not None and solution.iterations >= rule.iterations:
        return "iterations"
    return "seconds"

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
from pyaco.search.solving.engine import Engine, InitialTour, TourReader, start_engine
from pyaco.search.solving.route import Route
from pyaco.search.solving.solution import Solution, StopReason
from pyaco.search.solving.stop_rule import StopRule
from pyaco.search.stopping import deferred_interrupt

_SLICE_SECONDS = 0.05
# Spaces the reports on a huge problem so that they take a small share of the time.
_SEARCH_PER_READING = 15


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
    reader = TourReader(route, loaded.ids, began)
    with deferred_interrupt() as pressed:
        solution = reader.read(engine)
        deadline = began + rule.seconds - reader.seconds_needed
        interrupted = False
        # With no time left for a second reading, the first is the answer.
        if time.perf_counter() < deadline:
            try:
                interrupted = _search(
                    engine,
                    rule,
                    deadline,
                    reader,
                    on_progress,
                    lambda: bool(pressed or (stop and stop.is_set())),
                )
            except KeyboardInterrupt:
                pressed.append(signal.SIGINT)
                interrupted = True
            solution = reader.read(engine)
        reason = "interrupt" if interrupted else _reason(solution, rule)
        solution = replace(solution, stopped_by=reason)
        if on_progress is not None and not pressed:
            on_progress(solution)
    if pressed:
        raise Interrupted(solution)  # type: ignore[arg-type]
    return solution


def _search(
    engine: Engine,
    rule: StopRule,
    deadline: float,
    reader: TourReader,
    on_progress: Callable[[Solution], object] | None,
    stopped: Callable[[], bool],
) -> bool:
    """Whether it ended because it was told to."""
    next_report = 0.0
    while not stopped():
        left = max(deadline - time.perf_counter(), 0)
        done = engine.search(min(left, _SLICE_SECONDS), rule.iterations, rule.target)
        if done or (now := time.perf_counter()) >= deadline:
            return False
        if on_progress is not None and next_report <= now < deadline - reader.seconds_needed:
            on_progress(reader.read(engine))
            next_report = now + max(PROGRESS_SECONDS, _SEARCH_PER_READING * reader.seconds_needed)
    return True


def _reason(solution: Solution, rule: StopRule) -> StopReason:
    if rule.target is not None and solution.length <= rule.target:
        return "target"
    if solution.optimal:
        return "optimal"
    if rule.iterations is not None and solution.iterations >= rule.iterations:
        return "iterations"
    return "seconds"

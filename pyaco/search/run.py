"""The search in one process, on threads."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from pyaco import _core
from pyaco.search.cores import resolve_threads
from pyaco.search.job import Instance, Job
from pyaco.search.recorder import Recorder
from pyaco.search.result import Interrupted, Progress, Result
from pyaco.search.settings import DEFAULT_INSTANCE, Settings

# Python sees a signal only between calls into the core.
_SLICE_SECONDS = 0.05


def run(
    instance: Instance = DEFAULT_INSTANCE,
    settings: Settings | None = None,
    *,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> Result:
    """Search a changing problem with μ colonies in this process.

    `instance` is a Problem, a file, "random:N" or a TSPLIB name. `options` are fields of Settings,
    and override `settings`. `on_progress` is called up to ten times a second. Setting `stop`
    returns the result so far; Ctrl-C raises Interrupted, which holds it.
    """
    threads = resolve_threads(threads)
    job = Job.prepare(instance, settings, **options)
    recorder = Recorder(job, on_progress)
    with _deferred_interrupt() as pressed:
        try:
            _search(job, threads, recorder, lambda: bool(pressed or (stop and stop.is_set())))
        except KeyboardInterrupt:
            pressed.append(signal.SIGINT)
        result = recorder.result()
    if pressed:
        raise Interrupted(result)
    return result


def _search(job: Job, threads: int, recorder: Recorder, stopped: Callable[[], bool]) -> None:
    colonies = _core.Colonies(job.scenario.start.costs, job.parameters, threads)
    for colony in range(job.mu):
        if stopped():
            return
        colonies.found(colony)
    iteration = 0
    for problem, edit in job.scenario.environments():
        if edit is not None:
            colonies.change(edit)
        recorder.begin_environment(problem, [colonies.best_length(c) for c in range(job.mu)])
        end = iteration + job.frequency
        try:
            while iteration < end and not stopped():
                steps = colonies.run_in_step(job.exchange, end, _SLICE_SECONDS)
                iteration = steps.iteration
                recorder.record(iteration, steps.improvements, steps.migrations, steps.diversity)
        finally:
            if (tour := colonies.best_tour(recorder.leader())) is not None:
                recorder.end_environment(tour)
        if stopped():
            return


@contextmanager
def _deferred_interrupt() -> Iterator[list[int]]:
    """Note Ctrl-C instead of raising it, which could lose iterations the core has just done."""
    pressed: list[int] = []
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return
    signal.signal(signal.SIGINT, lambda number, frame: pressed.append(number))
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)

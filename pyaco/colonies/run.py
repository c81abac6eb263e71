"""The search in one process, on threads."""

import operator
import signal
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from pyaco import _core
from pyaco.colonies.footprint import check_run
from pyaco.colonies.job import InProcessColonies, Instance, Job
from pyaco.colonies.recorder import Recorder
from pyaco.colonies.result import Interrupted, Progress, Result
from pyaco.colonies.settings import DEFAULT_INSTANCE, Settings
from pyaco.colonies.strategies.interruption import StrategyCalls
from pyaco.system.cores import resolve_threads
from pyaco.system.signals import deferred_interrupt
from pyaco.system.stopping import AbandonedError, unless_stopped

# Progress is reported, and a request to stop honoured, between slices.
_SLICE_SECONDS = 0.05
_QUICK_CITIES = 2_000
_QUICK_ANT_STEPS = 200_000


def run(
    instance: Instance = DEFAULT_INSTANCE,
    settings: Settings | None = None,
    *,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> Result:
    """Search a changing problem with μ ant colonies in this process, on threads.

    Args:
        instance: A Problem, a file, "random:N", a TSPLIB name, an array, a data frame or a graph.
        settings: The Settings; by default the paper's.
        threads: Threads to search on, from 1 to 1,024; by default the usable cores. They never
            change the result.
        on_progress: Called with a Progress at the start, at the end, and up to ten times a second
            between.
        stop: Once this is set, the call returns the result so far.
        **options: Fields of Settings, such as `mu=8`, which override `settings`.

    Returns:
        The Result. A best tour that needs a closed arc has the length `inf`.

    Raises:
        InputError: The instance, a setting, the strategy or a change is bad, or the run cannot fit
            in memory.
        RunError: The problem evidently has no tour, or the strategy failed.
        Interrupted: Ctrl-C was pressed. It holds the result so far.
    """
    threads = resolve_threads(threads)
    job = replace(Job.prepare(instance, settings, **options), calls=StrategyCalls())
    check_run(job)
    recorder = Recorder(job, on_progress)
    with deferred_interrupt() as pressed:
        try:
            _search(job, threads, recorder, lambda: bool(pressed or (stop and stop.is_set())))
        except AbandonedError:
            pass
        except KeyboardInterrupt:
            pressed.append(signal.SIGINT)
        result = recorder.result()
    if pressed:
        raise Interrupted(result)
    return result


def _search(job: Job, threads: int, recorder: Recorder, stopped: Callable[[], bool]) -> None:
    call: Callable[[Callable[[], Any]], Any]
    call = operator.call if _is_quick(job) else partial(unless_stopped, stopped)
    costs = job.scenario.start.costs
    colonies: InProcessColonies = call(partial(InProcessColonies, job, costs, threads))
    iteration = 0
    for number, (problem, edit) in enumerate(job.scenario.environments()):
        if edit is not None:
            call(partial(colonies.change, edit))
            colonies.policy = job.policy(problem, number)
        recorder.begin_environment(problem, colonies.best_lengths())
        end = iteration + job.frequency
        while iteration < end and not stopped():
            steps = _core.Steps()
            try:
                call(partial(colonies.advance, end, _SLICE_SECONDS, steps))
            except (AbandonedError, KeyboardInterrupt):
                if unanswered := job.calls.interrupt():
                    lengths = unanswered.lengths
                    _record(steps, unanswered.tour(lengths.index(min(lengths))), recorder)
                raise
            iteration = steps.iteration
            _record(steps, colonies.best_tour(), recorder)
        if stopped():
            return


def _record(steps: _core.Steps, best_tour: bytes | None, recorder: Recorder) -> None:
    recorder.record_branching(steps.branching)
    try:
        recorder.record(steps.iteration, steps.improvements, steps.migrations, steps.diversity)
    finally:
        # Any slice may be the last: the callback can raise, and the next be abandoned.
        if best_tour is not None:
            recorder.end_environment(best_tour)


def _is_quick(job: Job) -> bool:
    """Whether an iteration is too short to be worth a thread that could be abandoned."""
    size = job.scenario.start.size
    small = size <= _QUICK_CITIES and job.mu * job.settings.ants * size <= _QUICK_ANT_STEPS
    return small and job.strategy is None and job.settings.algorithm != "lk"

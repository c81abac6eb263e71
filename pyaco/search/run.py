"""The search in one process, on threads."""

import operator
import signal
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from pyaco import _core
from pyaco.search.cores import resolve_threads
from pyaco.search.job import Instance, Job
from pyaco.search.memory_check import check_run
from pyaco.search.recorder import Recorder
from pyaco.search.result import Interrupted, Progress, Result
from pyaco.search.settings import DEFAULT_INSTANCE, Settings
from pyaco.search.stopping import AbandonedError, deferred_interrupt, unless_stopped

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
    """Search a changing problem with μ colonies in this process.

    `instance` is a Problem, a file, "random:N" or a TSPLIB name. `options` are fields of Settings,
    and override `settings`. `on_progress` is called up to ten times a second. Setting `stop`
    returns the result so far; Ctrl-C raises Interrupted, which holds it.
    """
    threads = resolve_threads(threads)
    job = Job.prepare(instance, settings, **options)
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
    colonies: _core.Colonies = call(partial(_found_colonies, job, threads))
    iteration = 0
    for problem, edit in job.scenario.environments():
        if edit is not None:
            call(partial(colonies.change, edit))
        recorder.begin_environment(problem, [colonies.best_length(c) for c in range(job.mu)])
        end = iteration + job.frequency
        advance = partial(colonies.run_in_step, job.exchange, end, _SLICE_SECONDS)
        while iteration < end and not stopped():
            steps: _core.Steps = call(advance)
            iteration = steps.iteration
            try:
                recorder.record(iteration, steps.improvements, steps.migrations, steps.diversity)
            finally:
                # Any slice may be the last: the callback can raise, and the next be abandoned.
                if (tour := colonies.best_tour(recorder.leader())) is not None:
                    recorder.end_environment(tour)
        if stopped():
            return


def _is_quick(job: Job) -> bool:
    """Whether an iteration is too short to be worth a thread that could be abandoned."""
    size = job.scenario.start.size
    return size <= _QUICK_CITIES and job.mu * job.settings.ants * size <= _QUICK_ANT_STEPS


def _found_colonies(job: Job, threads: int) -> _core.Colonies:
    colonies = _core.Colonies(job.scenario.start.costs, job.parameters, threads)
    for colony in range(job.mu):
        colonies.found(colony)
    return colonies

"""The search in worker processes."""

import asyncio
import os
from collections.abc import AsyncIterable, Callable
from contextlib import closing
from dataclasses import replace
from typing import Any

from pyaco.cluster.arrangement import Arrangement
from pyaco.cluster.controlling.course import Course
from pyaco.cluster.live import Answer, LiveCourse, live_job
from pyaco.cluster.local.launcher import Launcher
from pyaco.errors import InputError
from pyaco.search.job import Instance, Job
from pyaco.search.recorder import Recorder
from pyaco.search.result import Progress, Result
from pyaco.search.settings import DEFAULT_INSTANCE, Settings


async def orchestrate(
    instance: Instance = DEFAULT_INSTANCE,
    settings: Settings | None = None,
    *,
    workers: int | None = None,
    threads: int | None = None,
    listen: str | None = None,
    remote_workers: int = 0,
    secret_file: str | os.PathLike[str] | None = None,
    patience: float | None = None,
    pace: str | None = None,
    seconds: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_tour: Callable[[Answer], None] | None = None,
    stop: asyncio.Event | None = None,
    **options: Any,
) -> Result:
    """Search as `run` does, and with its result to the last bit, in worker processes.

    Local `workers` are by default one for each colony, up to what the machine can hold, and none
    with `remote_workers`. They share `threads`, with at least one each. Remote workers join at
    `listen`, with the secret in `secret_file` (made if missing) or $PYACO_SECRET. A worker that
    dies, or is silent for `patience` seconds (5), is replaced; if they keep failing, that is a
    RunError. The same call with the same `checkpoint` folder resumes a run.

    With `pace="free"` nobody waits and the result is not repeatable. `seconds` implies it, and
    times each environment by the clock. `changes` may be an asynchronous iterable of Change or
    lines of JSON: `on_tour` then gets an Answer at the start and for each.

    Setting `stop` returns the result so far. However the call ends, cancellation included, no
    local worker is left.
    """
    live = options.pop("changes") if isinstance(options.get("changes"), AsyncIterable) else None
    if on_tour and live is None:
        raise InputError("on_tour answers live changes: give an asynchronous iterable as changes")
    arrangement = Arrangement(
        workers=workers,
        threads=threads,
        listen=listen,
        remote_workers=remote_workers,
        secret_file=secret_file,
        patience=patience,
        pace=pace,
        seconds=seconds,
        checkpoint=checkpoint,
        live=live is not None,
    )
    if live is None:
        job = await asyncio.to_thread(Job.prepare, instance, settings, **options)
        course = Course(job)
    else:
        job = await asyncio.to_thread(live_job, instance, settings, options)
        course = LiveCourse(job, live, on_tour)
    staffing = arrangement.staffing(job)
    with closing(Launcher()) as launcher:
        if staffing.local and checkpoint is None:
            launcher.prepare()
        # Imported here, so that this process and the workers' parent load ZeroMQ side by side.
        from pyaco.cluster.conducting import conduct

        recorder, stop = Recorder(job, on_progress), stop or asyncio.Event()
        result = await conduct(job, course, recorder, arrangement, staffing, launcher, stop)
    if live is None:
        return result
    settings = replace(result.settings, environments=len(job.scenario))
    return replace(result, settings=settings, interrupted=not course.ended)

"""The search in worker processes."""

import asyncio
from collections.abc import Callable
from contextlib import closing
from typing import Any

from pyaco.cluster.capacity import count_workers, place
from pyaco.cluster.launcher import Launcher
from pyaco.search.cores import resolve_threads
from pyaco.search.job import Instance, Job
from pyaco.search.limits import Range
from pyaco.search.recorder import Recorder
from pyaco.search.result import Progress, Result
from pyaco.search.settings import DEFAULT_INSTANCE, Settings

_WORKERS = Range(int, 1, 4096)


async def orchestrate(
    instance: Instance = DEFAULT_INSTANCE,
    settings: Settings | None = None,
    *,
    workers: int | None = None,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: asyncio.Event | None = None,
    **options: Any,
) -> Result:
    """Search as `run` does, and with its result to the last bit, in local worker processes.

    `workers` is by default one for each colony, up to what the machine can hold, and never more
    than `mu`. They share `threads`, with at least one each. Setting `stop` returns the result so
    far. However the call ends, cancellation included, no worker is left. A worker that dies or
    freezes is replaced; if they keep failing, that is a RunError.
    """
    threads = resolve_threads(threads)
    if workers is not None:
        workers = _WORKERS.check("workers", workers)
    job = await asyncio.to_thread(Job.prepare, instance, settings, **options)
    placement = place(job.mu, count_workers(job, workers))
    with closing(Launcher()) as launcher:
        # Imported here, so that this process and the workers' parent load ZeroMQ side by side.
        from pyaco.cluster.controller import Controller
        from pyaco.cluster.hub import lead

        share = max(1, threads // len(placement))
        controller = Controller(job, Recorder(job, on_progress), placement, share)
        await lead(controller, launcher, stop or asyncio.Event())
    return controller.ledger.result()

"""The search in worker processes."""

import asyncio
import os
from collections.abc import AsyncIterable, Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

from pyaco.cluster.controller.feed import EnvironmentFeed
from pyaco.cluster.controller.launcher import Launcher
from pyaco.cluster.controller.worker_counts import WorkerCounts
from pyaco.cluster.live import Answer, LiveFeed, live_job
from pyaco.cluster.options import ClusterOptions
from pyaco.colonies.job import Instance, Job
from pyaco.colonies.recorder import Recorder
from pyaco.colonies.result import Progress, Result
from pyaco.colonies.settings import DEFAULT_INSTANCE, Settings
from pyaco.colonies.strategies.interruption import StrategyCalls
from pyaco.errors import InputError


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

    A worker that dies or falls silent is replaced, and its colonies are rebuilt. However the call
    ends, cancellation included, no local worker is left.

    Args:
        instance: The problem, in any form that `run` takes.
        settings: The search's settings; by default those of `Settings()`.
        workers: Local worker processes. By default one for each colony, up to what the machine
            can hold, and none with `remote_workers`. It may be 0 only with those.
        threads: Threads that the local workers share, with at least one each. By default one for
            each usable core.
        listen: Where remote workers may join (see `work`), as tcp://HOST:PORT. With
            `remote_workers` the default is tcp://127.0.0.1:7557.
        remote_workers: How many remote workers to wait for before the start.
        secret_file: The file with the secret that remote workers need, made if it is missing. By
            default the secret is in $PYACO_SECRET.
        patience: Seconds of silence after which a worker counts as lost: 5 by default, and at
            least 1.
        pace: "exact", the default, or "free", where no colony waits for another and the result
            is not repeatable. It takes no strategy, global schedule or diversity.
        seconds: The length of each environment by the clock, in place of `frequency`. It implies
            free pace.
        checkpoint: A folder in which the run is saved as it goes. The same call with the same
            folder resumes it. Not for free pace or live changes.
        on_progress: Called with a `Progress` as the search goes on.
        on_tour: With live changes, called with an `Answer` at the start and for each change.
        stop: Set it to end the search and get the result so far.
        **options: Fields of `Settings`, which override `settings`. Here `changes` may also be an
            asynchronous iterable of `Change` or lines of JSON. Each of these live changes is
            taken once the last is answered, and the run ends when they do.

    Returns:
        The result, which is `interrupted` if `stop` ended the search early.

    Raises:
        InputError: An argument, the instance, the secret or the checkpoint is bad, the run does not
            fit the machine's memory or open files, or `listen` cannot be used.
        RunError: The problem evidently has no tour, the strategy failed, workers cannot start or
            keep failing, or none is left and none joins.
    """
    live = options.pop("changes") if isinstance(options.get("changes"), AsyncIterable) else None
    if on_tour and live is None:
        raise InputError("on_tour answers live changes: give an asynchronous iterable as changes")
    cluster = ClusterOptions(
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
        feed = EnvironmentFeed(job)
    else:
        job = await asyncio.to_thread(live_job, instance, settings, options)
        feed = LiveFeed(job, live, on_tour)
    job, worker_counts = replace(job, calls=StrategyCalls()), cluster.worker_counts(job)
    with closing(Launcher()) as launcher:
        if worker_counts.local and checkpoint is None:
            launcher.prepare()
        recorder, stop = Recorder(job, on_progress), stop or asyncio.Event()
        result = await _run_controller(job, feed, recorder, cluster, worker_counts, launcher, stop)
    if live is None:
        return result
    settings = replace(result.settings, environments=len(job.scenario))
    return replace(result, settings=settings, interrupted=not feed.ended)


async def _run_controller(
    job: Job,
    feed: EnvironmentFeed,
    recorder: Recorder,
    cluster: ClusterOptions,
    worker_counts: WorkerCounts,
    launcher: Launcher,
    stop: asyncio.Event,
) -> Result:
    # Imported here, so that this process and the fork server load ZeroMQ side by side.
    from pyaco.cluster.controller.exact.controller import ExactController
    from pyaco.cluster.controller.free import FreeController
    from pyaco.cluster.controller.loop import EventLoop
    from pyaco.cluster.controller.router import RouterSocket

    controller: ExactController | FreeController
    checkpoint = None
    with ExitStack() as stack:
        if cluster.pace == "free":
            controller = FreeController(job, feed, recorder, worker_counts, cluster.seconds)
        elif cluster.checkpoint is None:
            controller = ExactController(job, feed, recorder, worker_counts)
        else:
            from pyaco.cluster.controller.checkpoint import Checkpoint

            checkpoint = stack.enter_context(closing(Checkpoint(cluster.checkpoint, job)))
            state = checkpoint.load()
            job = checkpoint.job
            controller = ExactController(job, EnvironmentFeed(job), recorder, worker_counts)
            stack.enter_context(checkpoint.attached(controller, state))
        if (address := cluster.address) is None:
            router = RouterSocket(None, None)
        else:
            count = cluster.remote_workers
            router = RouterSocket.for_remote_workers(address, cluster.secret_file, count)
        stack.enter_context(closing(router))
        feeder = feed.consume if isinstance(feed, LiveFeed) else None
        if job.strategy is not None and (task := asyncio.current_task()):
            # The strategy holds up the event loop, through which a stop would otherwise come.
            stack.enter_context(
                job.calls.interrupted_by_signals(lambda: stop.is_set() or task.cancelling() > 0)
            )
        await EventLoop(controller, launcher, router).run(stop, feeder)
    result = controller.result()
    return replace(result, version=checkpoint.version) if checkpoint else result

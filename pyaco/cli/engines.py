"""The two ways to search, each made to end early on a signal."""

from collections.abc import Callable
from typing import Any

from pyaco.cli.signals import StopSignals
from pyaco.search.job import Instance
from pyaco.search.result import Progress, Result

OnProgress = Callable[[Progress], None] | None
Engine = Callable[[Instance, OnProgress, StopSignals], Result]


def in_process(threads: int | None) -> Engine:
    import threading

    from pyaco.search.run import run

    def engine(job: Instance, on_progress: OnProgress, signals: StopSignals) -> Result:
        stop = threading.Event()
        with signals.calling(stop.set):
            return run(job, threads=threads, on_progress=on_progress, stop=stop)

    return engine


def in_workers(**arguments: Any) -> Engine:
    import asyncio

    from pyaco.cli.messages import show_log
    from pyaco.cluster.orchestration import orchestrate

    async def engine(job: Instance, on_progress: OnProgress, signals: StopSignals) -> Result:
        stop, loop = asyncio.Event(), asyncio.get_running_loop()
        with signals.calling(lambda: loop.call_soon_threadsafe(stop.set)):
            return await orchestrate(job, on_progress=on_progress, stop=stop, **arguments)

    show_log()
    return lambda job, on_progress, signals: asyncio.run(engine(job, on_progress, signals))

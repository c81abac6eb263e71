"""A local worker's process, which ends when its standard input does: with the sweep."""

import asyncio
import os
import sys
import threading


def _end_with_sweep(pipe: int) -> None:
    os.read(pipe, 1)
    os._exit(0)


async def _work(scheduler: str) -> None:
    import dask.config

    from pyaco.study import task  # noqa: F401 (loaded now, to fail now)
    from pyaco.study.pools import JOINED, LOOPBACK, WorkerWithoutHttp, quiet_dask

    with quiet_dask(), dask.config.set({"distributed.worker.profile.enabled": False}):
        worker = await WorkerWithoutHttp(scheduler, host=LOOPBACK, nthreads=1, memory_limit=0)
        print(JOINED, flush=True)
        await worker.finished()


if __name__ == "__main__":
    # On Windows, a read that waits on standard input can block the loading of numpy's libraries.
    _pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_end_with_sweep, args=(_pipe,), daemon=True).start()
    asyncio.run(_work(sys.argv[1]))
    # Python would wait for a run that nobody wants any more.
    os._exit(0)

"""A scheduler in this process, and single-threaded workers that cannot outlive it.

Dask's LocalCluster would run the user's script again in every worker, and its workers would share
the terminal's Ctrl-C.
"""

import logging
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from distributed import Client, Scheduler, SpecCluster

from pyaco.errors import RunError
from pyaco.study.pools.local_worker import JOINED
from pyaco.study.pools.pool import Pool, quiet_dask
from pyaco.study.pools.portless import LOOPBACK, PortlessScheduler

_log = logging.getLogger(__name__)
_START_SECONDS = 120
_MAX_FAILED_STARTS = 3
# Windows ignores `start_new_session`.
_OWN_GROUP_ON_WINDOWS = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)


@contextmanager
def local_pool(workers: int, dashboard: int | None) -> Iterator[Pool]:
    with quiet_dask(), ExitStack() as stack:
        cluster = stack.enter_context(SpecCluster(scheduler=_scheduler(dashboard)))
        client = stack.enter_context(Client(cluster, set_as_default=False))
        if dashboard is not None:
            _log.info("The dashboard is at %s", cluster.dashboard_link)
        keepers = []
        for _ in range(workers):
            keepers.append(_Keeper(cluster.scheduler_address))
            stack.callback(keepers[-1].end)

        def count_cores() -> int:
            if faults := [keeper.fault for keeper in keepers if keeper.fault]:
                raise RunError(f"a local worker cannot start: {faults[0]}")
            return workers

        # Runs handed out before all have joined would queue behind the first to come.
        deadline = time.monotonic() + _START_SECONDS
        while len(client.nthreads()) < count_cores():
            if time.monotonic() > deadline:
                raise RunError(f"the local workers have not started within {_START_SECONDS} s")
            time.sleep(0.02)
        yield Pool(client, count_cores)


def _scheduler(dashboard: int | None) -> dict[str, Any]:
    options = {"host": LOOPBACK, "port": 0, "protocol": "tcp", "dashboard": dashboard is not None}
    if dashboard is None:
        return {"cls": PortlessScheduler, "options": options}
    return {"cls": Scheduler, "options": options | {"dashboard_address": f"{LOOPBACK}:{dashboard}"}}


class _Keeper:
    """Keeps one worker alive."""

    def __init__(self, scheduler: str) -> None:
        self.fault = ""
        self._command = [sys.executable, "-P", "-m", "pyaco.study.pools.local_worker", scheduler]
        self._process: subprocess.Popen[bytes] | None = None
        self._ended, self._lock = False, threading.Lock()
        self._thread = threading.Thread(target=self._keep, name="pyaco-keeper", daemon=True)
        self._thread.start()

    def end(self) -> None:
        with self._lock:
            self._ended = True
            if self._process:
                self._process.kill()
        self._thread.join()

    def _keep(self) -> None:
        failed = 0
        while not self.fault:
            try:
                output = self._run_once()
            except OSError as error:
                output = str(error)
            if self._ended:
                return
            failed = 0 if JOINED in output else failed + 1
            if not failed:
                _log.warning("A worker has died. Another takes its place.")
            elif failed == _MAX_FAILED_STARTS:
                self.fault = output.strip().rpartition("\n")[2] or "it was killed"

    def _run_once(self) -> str:
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(sys.path),
            "OPENBLAS_NUM_THREADS": "1",
        }
        with tempfile.TemporaryFile() as output:
            with self._lock:
                if self._ended:
                    return ""
                self._process = subprocess.Popen(
                    self._command,
                    stdin=subprocess.PIPE,
                    stdout=output,
                    stderr=output,
                    env=environment,
                    start_new_session=True,
                    creationflags=_OWN_GROUP_ON_WINDOWS,
                )
            with self._process:
                self._process.wait()
            output.seek(0)
            return output.read().decode(errors="replace")

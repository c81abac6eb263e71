"""Starts a local Dask cluster, or connects to the user's own."""

import asyncio
import importlib.metadata
import logging
import os
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

from distributed import Client, Scheduler, Security, SpecCluster, Worker, rpc
from distributed.comm.addressing import get_address_host_port

from pyaco import _core
from pyaco.errors import InputError, RunError
from pyaco.model.values import shown
from pyaco.system.stopping import unless_stopped

LOOPBACK = "127.0.0.1"
JOINED = "The worker has joined."
"""What a local worker prints."""
_log = logging.getLogger(__name__)
_START_SECONDS = 120
_MAX_FAILED_STARTS = 3
# Windows ignores `start_new_session`.
_OWN_GROUP_ON_WINDOWS = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
_CLOSING_SECONDS = 1
# A scheduler that is only busy must not end a sweep of days.
_SILENCE_SECONDS = 120


class _WithoutHttp:
    """Dask serves HTTP beside every scheduler and worker, even with the dashboard off."""

    def start_http_server(self, *_: Any, **__: Any) -> None:
        # Dask counts on the server's attributes, so it is made, and closed before it can answer.
        super().start_http_server([], f"{LOOPBACK}:0")  # type: ignore[misc]
        self.http_server.stop()  # type: ignore[attr-defined]


class SchedulerWithoutHttp(_WithoutHttp, Scheduler):
    pass


class WorkerWithoutHttp(_WithoutHttp, Worker):
    pass


@contextmanager
def quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for events that a sweep reports in its own words."""
    log, sink = logging.getLogger("distributed"), logging.NullHandler()
    handlers, propagate = log.handlers, log.propagate
    log.handlers, log.propagate = [sink], False
    try:
        yield
    finally:
        log.handlers, log.propagate = handlers, propagate


class Pool(NamedTuple):
    """What a sweep needs of a cluster."""

    client: Any
    count_cores: Callable[[], int]
    """How many runs can go on at once, just now. A RunError if the cluster is lost."""


@contextmanager
def local_pool(workers: int, dashboard: int | None) -> Iterator[Pool]:
    """A scheduler in this process, and single-threaded workers that cannot outlive it.

    Dask's LocalCluster would run the user's script again in every worker, and its workers would
    share the terminal's Ctrl-C.
    """
    with quiet_dask(), ExitStack() as stack:
        cluster = stack.enter_context(SpecCluster(scheduler=_scheduler(dashboard)))
        client = stack.enter_context(Client(cluster, set_as_default=False))
        if dashboard is not None:
            _log.info("The dashboard is at %s", cluster.dashboard_link)
        supervisors = []
        for _ in range(workers):
            supervisors.append(_Supervisor(cluster.scheduler_address))
            stack.callback(supervisors[-1].stop)

        def count_cores() -> int:
            if faults := [supervisor.fault for supervisor in supervisors if supervisor.fault]:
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
        return {"cls": SchedulerWithoutHttp, "options": options}
    return {"cls": Scheduler, "options": options | {"dashboard_address": f"{LOOPBACK}:{dashboard}"}}


class _Supervisor:
    """Runs one worker's process, and starts another whenever it dies."""

    def __init__(self, scheduler: str) -> None:
        self.fault = ""
        self._command = [sys.executable, "-P", "-m", "pyaco.study.local_worker", scheduler]
        self._process: subprocess.Popen[bytes] | None = None
        self._stopped, self._lock = False, threading.Lock()
        self._thread = threading.Thread(
            target=self._supervise, name="pyaco-supervisor", daemon=True
        )
        self._thread.start()

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            if self._process:
                self._process.kill()
        self._thread.join()

    def _supervise(self) -> None:
        failed = 0
        while not self.fault:
            try:
                output = self._run_once()
            except OSError as error:
                output = str(error)
            if self._stopped:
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
                if self._stopped:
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


@contextmanager
def remote_pool(address: str, patience: float) -> Iterator[Pool]:
    """The user's own scheduler, checked before any run goes to it."""
    with quiet_dask():
        client = _connect(address, patience)
        try:
            count_cores = partial(_count_cores, client, address)
            deadline = time.monotonic() + patience
            while not count_cores():
                if time.monotonic() > deadline:
                    raise RunError(
                        f"the scheduler at {address} has had no workers for {patience:g} s; "
                        f"start some with 'dask worker {address}'"
                    )
                time.sleep(0.1)
            _check_versions(client, address)
            yield Pool(client, count_cores)
        finally:
            with suppress(OSError):
                client.close(timeout=_CLOSING_SECONDS)


def _connect(address: str, patience: float) -> Any:
    _check_address(address)
    try:
        # A Client would wait for ever at a port that accepts and then says nothing.
        unless_stopped(lambda: False, lambda: asyncio.run(_probe_scheduler(address, patience)))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "(?s).*Mismatched versions")
            return Client(address, timeout=patience, set_as_default=False)
    except RunError:
        raise
    except OSError:
        cause = f" within {patience:g} s"
    except Exception as error:
        cause = f": {error}"
    raise RunError(f"no Dask scheduler has answered at {address}{cause}")


def _check_address(address: str) -> None:
    with suppress(ValueError):
        host, port = get_address_host_port(address)
        if host and 0 < port < 2**16:
            return
    raise InputError(f"a scheduler's address is like tcp://HOST:8786, not {shown(address)}")


async def _probe_scheduler(address: str, patience: float) -> None:
    arguments = Security().get_connection_args("client")
    async with (
        asyncio.timeout(patience),
        rpc(address, timeout=patience, connection_args=arguments) as peer,
    ):
        if (kind := (await peer.identity())["type"]) in ("Worker", "Nanny"):
            raise RunError(f"{address} is a Dask {kind.lower()}; give its scheduler's address")


def _count_cores(client: Any, address: str) -> int:
    with suppress(OSError):
        if client.status == "running":
            return sum(client.nthreads(callback_timeout=_SILENCE_SECONDS).values())
    raise RunError(f"lost the scheduler at {address}; the same command resumes the sweep")


def _check_versions(client: Any, address: str) -> None:
    # A function of the standard library, since a machine without pyaco must be able to answer.
    ask = partial(importlib.metadata.version, "pyaco")
    workers = client.run(ask, on_error="return")
    answers = {f"the worker at {worker}": answer for worker, answer in workers.items()}
    # The scheduler unpickles each task, so it needs pyaco too.
    try:
        answers[f"the scheduler at {address}"] = client.run_on_scheduler(ask)
    except ModuleNotFoundError as error:
        answers[f"the scheduler at {address}"] = error
    for who, answer in answers.items():
        # An OSError is a worker that has just left.
        if answer != _core.__version__ and not isinstance(answer, OSError):
            has = f"pyaco {answer}" if isinstance(answer, str) else "no pyaco"
            raise RunError(f"{who} has {has}; install pyaco {_core.__version__} there, as here")

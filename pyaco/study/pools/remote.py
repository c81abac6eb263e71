"""The user's own scheduler, checked before any run goes to it."""

import asyncio
import importlib.metadata
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from distributed import Client, Security, rpc
from distributed.comm.addressing import get_address_host_port

from pyaco import _core
from pyaco.errors import InputError, RunError
from pyaco.problem.values import shown
from pyaco.search.stopping import unless_stopped
from pyaco.study.pools.pool import Pool, quiet_dask

_CLOSING_SECONDS = 1
# A scheduler that is only busy must not end a sweep of days.
_SILENCE_SECONDS = 120


@contextmanager
def remote_pool(address: str, patience: float) -> Iterator[Pool]:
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
        unless_stopped(lambda: False, lambda: asyncio.run(_greet(address, patience)))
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


async def _greet(address: str, patience: float) -> None:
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

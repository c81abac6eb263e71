"""Dask without its log and its HTTP servers, for both the sweep and its local workers."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from distributed import Scheduler, Worker

LOOPBACK = "127.0.0.1"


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

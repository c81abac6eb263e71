"""Dask serves HTTP beside every scheduler and worker, even with the dashboard off."""

from typing import Any

from distributed import Scheduler, Worker

LOOPBACK = "127.0.0.1"


class _Portless:
    def start_http_server(self, *_: Any, **__: Any) -> None:
        # Dask counts on the server's attributes, so it is made, and closed before it can answer.
        super().start_http_server([], f"{LOOPBACK}:0")  # type: ignore[misc]
        self.http_server.stop()  # type: ignore[attr-defined]


class PortlessScheduler(_Portless, Scheduler):
    pass


class PortlessWorker(_Portless, Worker):
    pass

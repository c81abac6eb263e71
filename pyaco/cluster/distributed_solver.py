"""A solver whose populations remote workers breed."""

import time
from collections.abc import Callable

import zmq

from pyaco import _core
from pyaco.cluster.controller.breeding import BreedingController
from pyaco.cluster.controller.router import RouterSocket
from pyaco.cluster.controller.worker_counts import (
    DEFAULT_PATIENCE,
    WorkerCounts,
    check_remote_workers,
)
from pyaco.cluster.options import RemoteOptions
from pyaco.cluster.protocol.channel import TICK_SECONDS, Disconnect, DisconnectCode
from pyaco.errors import RunError

_SLICE_SECONDS = 0.02
_MAX_BATCHES = 16


class DistributedSolver:
    """Has the interface of the core's Solver, and serves its socket between slices of `search`."""

    def __init__(self, solver: _core.Solver, options: RemoteOptions) -> None:
        assert options.address
        count, patience = options.remote_workers, options.patience or DEFAULT_PATIENCE
        check_remote_workers(0, count)
        worker_counts = WorkerCounts(local=0, remote=count, allows_remote=True, patience=patience)
        self._solver, self._controller = solver, BreedingController(solver, worker_counts)
        self._router = RouterSocket.for_remote_workers(options.address, options.secret_file, count)
        self._next_tick = time.monotonic() + TICK_SECONDS

    @property
    def costs(self) -> _core.Costs:
        return self._solver.costs

    @property
    def iteration(self) -> int:
        return self._solver.iteration

    @property
    def optimal(self) -> bool:
        return self._solver.optimal

    def best(self) -> tuple[float, bytes]:
        return self._solver.best()

    def await_workers(self, stopped: Callable[[], bool]) -> None:
        controller = self._controller
        while len(controller.registry.joined) < controller.worker_counts.remote and not stopped():
            self._router.wait(_SLICE_SECONDS)
            self._exchange()

    def set_horizon(self, seconds: float) -> None:
        self._solver.set_horizon(seconds)
        if self._solver.free_pace:
            self._controller.horizon = time.monotonic() + seconds

    def search(
        self, seconds: float, iterations: int | None = None, target: float | None = None
    ) -> bool:
        self._controller.started = True
        deadline = time.monotonic() + seconds
        while True:
            self._exchange()
            time_left = max(deadline - time.monotonic(), 0)
            if self._solver.search(min(time_left, _SLICE_SECONDS), iterations, target):
                return True
            if (time_left := deadline - time.monotonic()) <= 0:
                return False
            if self._solver.waiting:
                self._router.wait(min(time_left, _SLICE_SECONDS))

    def apply(
        self, edit: _core.Edit, shape: tuple[bool, int | None, int | None] | None = None
    ) -> None:
        self._solver.apply(edit, shape)
        self._controller.changed(edit)

    def close(self) -> None:
        names = list(self._controller.registry.members)
        disconnect = Disconnect(DisconnectCode.DONE, "the search is over")
        try:
            for seconds in self._router.disconnect_all(disconnect, names, 0):
                time.sleep(seconds)
        finally:
            self._router.close()

    def _exchange(self) -> None:
        controller, router = self._controller, self._router
        try:
            for _ in range(_MAX_BATCHES):
                if not router.read_into(controller):
                    break
            # At most one tick for a call, so that a stall of this process blames nobody.
            if time.monotonic() >= self._next_tick:
                self._next_tick = time.monotonic() + TICK_SECONDS
                router.log_refusals()
                controller.tick()
            router.send_from(controller)
        except zmq.ZMQError as error:
            raise RunError(f"the controller's socket failed: {error}") from error

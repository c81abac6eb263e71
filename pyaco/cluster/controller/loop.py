"""A controller on its socket and its clock, in an asyncio loop."""

import asyncio
import time
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any

import zmq

from pyaco.cluster.controller.base import Controller
from pyaco.cluster.controller.launcher import Launcher
from pyaco.cluster.controller.router import RouterSocket
from pyaco.cluster.protocol.channel import TICK_SECONDS, Disconnect, DisconnectCode
from pyaco.errors import RunError

_MAX_BATCHES = 16

Feeder = Callable[[Callable[[], None]], Coroutine[Any, Any, None]]
"""Runs beside the controller, and is given a way to wake it."""


class EventLoop:
    """Works in plain callbacks: a future for each message would cost more than the message."""

    def __init__(self, controller: Controller, launcher: Launcher, router: RouterSocket) -> None:
        self._controller = controller
        self._launcher = launcher
        self._router = router
        self._loop = asyncio.get_running_loop()
        self._done: asyncio.Future[None] = self._loop.create_future()
        self._timer_at: float | None = None

    async def run(self, stop: asyncio.Event, feeder: Feeder | None) -> None:
        """Run until the controller has finished or `stop` is set, and disconnect remote workers."""
        controller = self._controller
        disconnect = Disconnect(DisconnectCode.DONE, "the run was stopped")
        try:
            if not controller.finished:
                await self._run(stop, feeder)
            if controller.finished:
                disconnect = Disconnect(DisconnectCode.DONE, "the run is over")
        except Exception as error:
            disconnect = Disconnect(DisconnectCode.FAILED, f"the controller failed: {error}")
            if isinstance(error, zmq.ZMQError):
                raise RunError(f"the controller's socket failed: {error}") from error
            raise
        finally:
            if controller.worker_counts.allows_remote:
                names = [name for name, one in controller.registry.members.items() if not one.local]
                # Workers may be waiting for a run that turns out to be complete.
                never_joined = controller.finished and not controller.started
                awaited = controller.worker_counts.remote * never_joined
                for seconds in self._router.disconnect_all(disconnect, names, awaited):
                    await asyncio.sleep(seconds)

    async def _run(self, stop: asyncio.Event, feeder: Feeder | None) -> None:
        controller, descriptor = self._controller, self._router.fileno()
        try:
            self._loop.add_reader(descriptor, self._step)
        except NotImplementedError:  # Windows' default event loop.
            raise RunError(
                "a controller needs Linux, macOS or WSL; `run` gives the same result"
            ) from None
        self._launcher.on_exit = lambda name, why: self._step(partial(controller.lose, name, why))
        tasks: list[asyncio.Future[Any]] = [self._done, asyncio.ensure_future(stop.wait())]
        if feeder:
            tasks.append(asyncio.ensure_future(feeder(self._wake)))
        try:
            while not (stop.is_set() or any(task.done() for task in tasks)):
                self._router.log_refusals()
                self._step(controller.tick)
                await asyncio.wait(tasks, timeout=TICK_SECONDS, return_when=asyncio.FIRST_COMPLETED)
            for task in tasks:
                if task.done():
                    task.result()
        finally:
            self._loop.remove_reader(descriptor)
            for task in tasks:
                task.cancel()

    def _wake(self) -> None:
        self._step(lambda: None)

    def _step(self, event: Callable[[], None] | None = None) -> None:
        if self._done.done():
            return
        try:
            if event:
                event()
                self._respond()
            # The descriptor signals only edges, and a send can swallow one: so a read comes last.
            for _ in range(_MAX_BATCHES):
                if not self._router.read_into(self._controller):
                    break
                self._respond()
            else:
                self._loop.call_soon(self._step)
            if self._controller.finished:
                self._done.set_result(None)
            elif (deadline := self._controller.deadline) and deadline != self._timer_at:
                self._timer_at = deadline
                self._loop.call_later(deadline - time.monotonic(), self._wake)
        except Exception as error:
            self._done.set_exception(error)

    def _respond(self) -> None:
        controller, router = self._controller, self._router
        router.send_from(controller)
        while controller.to_stop:
            self._launcher.stop(controller.to_stop.pop())
        while controller.to_start:
            controller.to_start -= 1
            host = router.address.host if controller.worker_counts.allows_remote else ""
            name = self._launcher.start(str(router.address.from_inside()), router.key, host)
            controller.registry.expect(name)

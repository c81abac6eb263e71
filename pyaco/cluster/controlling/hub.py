"""A controller on its socket and its clock, in an asyncio loop."""

import asyncio
import time
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any

import zmq

from pyaco.cluster.controlling.controller import Controller
from pyaco.cluster.controlling.door import Door
from pyaco.cluster.local.launcher import Launcher
from pyaco.cluster.protocol.channel import TICK_SECONDS
from pyaco.cluster.protocol.farewell import Ending, Farewell
from pyaco.cluster.transport.network import PULSE_PREFIX
from pyaco.errors import RunError

_MAX_BATCHES = 16

Feeder = Callable[[Callable[[], None]], Coroutine[Any, Any, None]]
"""Runs beside the controller, and is given a way to wake it."""


class Hub:
    """Works in plain callbacks: a future for each message would cost more than the message."""

    def __init__(self, controller: Controller, launcher: Launcher, door: Door) -> None:
        self._controller = controller
        self._launcher = launcher
        self._door = door
        self._loop = asyncio.get_running_loop()
        self._done: asyncio.Future[None] = self._loop.create_future()
        self._alarm: float | None = None

    async def lead(self, stop: asyncio.Event, feeder: Feeder | None) -> None:
        """Run until the controller has finished or `stop` is set, and send remote workers home."""
        controller = self._controller
        farewell = Farewell(Ending.DONE, "the run was stopped")
        try:
            if not controller.finished:
                await self._run(stop, feeder)
            if controller.finished:
                farewell = Farewell(Ending.DONE, "the run is over")
        except Exception as error:
            farewell = Farewell(Ending.FAILED, f"the controller failed: {error}")
            if isinstance(error, zmq.ZMQError):
                raise RunError(f"the controller's socket failed: {error}") from error
            raise
        finally:
            if controller.staffing.open:
                names = [name for name, one in controller.crew.members.items() if not one.local]
                # Workers may be waiting for a run that turns out to be complete.
                unmet = controller.finished and not controller.started
                await self._door.part(farewell, names, controller.staffing.remote * unmet)

    async def _run(self, stop: asyncio.Event, feeder: Feeder | None) -> None:
        controller, descriptor = self._controller, self._door.fileno()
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
                self._door.report_strangers()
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
                if not self._read():
                    break
                self._respond()
            else:
                self._loop.call_soon(self._step)
            if self._controller.finished:
                self._done.set_result(None)
            elif (deadline := self._controller.deadline) and deadline != self._alarm:
                self._alarm = deadline
                self._loop.call_later(deadline - time.monotonic(), self._wake)
        except Exception as error:
            self._done.set_exception(error)

    def _read(self) -> bool:
        controller, any_read = self._controller, False
        for name, frame in self._door.read():
            any_read = True
            if frame is None:
                controller.lose(name, "sent a message of several frames")
            elif name.startswith(PULSE_PREFIX):
                controller.pulse(name.removeprefix(PULSE_PREFIX))
            else:
                controller.receive(name, frame)
        return any_read

    def _respond(self) -> None:
        controller, door = self._controller, self._door
        for name, frame in controller.flush():
            door.send(name, frame)
        while controller.dismissed:
            self._launcher.stop(controller.dismissed.pop())
        while controller.vacancies:
            controller.vacancies -= 1
            host = door.address.host if controller.staffing.open else ""
            name = self._launcher.start(str(door.address.from_inside()), door.key, host)
            controller.crew.expect(name)

"""A controller on its socket and its clock, in an asyncio loop."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

import zmq

from pyaco.cluster.channel import TICK_SECONDS
from pyaco.cluster.controller import Controller
from pyaco.cluster.launcher import Launcher
from pyaco.cluster.network import LOOPBACK, PULSE_PREFIX, Network, Socket, new_key
from pyaco.errors import RunError

_MAX_BATCH = 64
_MAX_BATCHES = 16
_DONTWAIT, _SNDMORE = int(zmq.DONTWAIT), int(zmq.SNDMORE)


async def lead(controller: Controller, launcher: Launcher, stop: asyncio.Event) -> None:
    """Run until the controller has finished or `stop` is set."""
    key = new_key()
    try:
        network = Network(key)
        try:
            socket, address = network.router(LOOPBACK)
            hub = _Hub(controller, launcher, socket, partial(launcher.start, address, key))
            await hub.run(stop)
        finally:
            network.close()
    except zmq.ZMQError as error:
        raise RunError(f"the controller's socket failed: {error}") from error


class _Hub:
    """Works in plain callbacks: a future for each message would cost more than the message."""

    def __init__(
        self, controller: Controller, launcher: Launcher, socket: Socket, start: Callable[[], str]
    ) -> None:
        self._controller = controller
        self._launcher = launcher
        self._socket = socket
        self._start_worker = start
        self._loop = asyncio.get_running_loop()
        self._done: asyncio.Future[None] = self._loop.create_future()

    async def run(self, stop: asyncio.Event) -> None:
        controller, descriptor = self._controller, self._socket.fileno()
        self._launcher.on_exit = lambda name, why: self._step(partial(controller.lose, name, why))
        for _ in controller.crew.seats:
            controller.crew.expect(self._start_worker())
        stopped: asyncio.Future[Any] = asyncio.ensure_future(stop.wait())
        self._loop.add_reader(descriptor, self._step)
        try:
            while not (self._done.done() or stop.is_set()):
                self._step(controller.tick)
                await asyncio.wait(
                    [self._done, stopped], timeout=TICK_SECONDS, return_when=asyncio.FIRST_COMPLETED
                )
            if self._done.done():
                self._done.result()
        finally:
            self._loop.remove_reader(descriptor)
            self._done.cancel()
            stopped.cancel()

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
        except Exception as error:
            self._done.set_exception(error)

    def _read(self) -> int:
        socket, controller = self._socket, self._controller
        for count in range(_MAX_BATCH):
            try:
                name = socket.recv(_DONTWAIT).decode("latin-1")
            except zmq.Again:
                return count
            frame = socket.recv(copy=False)
            if frame.more:
                socket.recv_multipart()
                controller.lose(name, "sent a message of several frames")
            elif name.startswith(PULSE_PREFIX):
                controller.crew.hear(name.removeprefix(PULSE_PREFIX))
            else:
                controller.receive(name, frame.bytes)
        return _MAX_BATCH

    def _respond(self) -> None:
        controller = self._controller
        # A router never blocks. What it cannot deliver it drops, and the channel repeats.
        for name, frame in controller.flush():
            self._socket.send(name.encode("latin-1"), _SNDMORE)
            self._socket.send(frame)
        while controller.dismissed:
            self._launcher.stop(controller.dismissed.pop())
            controller.crew.expect(self._start_worker())

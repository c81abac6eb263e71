"""A controller on its socket and its clock, in an asyncio loop."""

import asyncio
import logging
import os
import time
from collections.abc import Callable, Collection, Coroutine, Iterator
from functools import partial
from typing import Any

import zmq

from pyaco.cluster.controller.base import Controller
from pyaco.cluster.controller.launcher import Launcher
from pyaco.cluster.protocol.channel import TICK_SECONDS, Disconnect, DisconnectCode, read_disconnect
from pyaco.cluster.transport.addresses import LOOPBACK, Address
from pyaco.cluster.transport.network import HEARTBEAT_PREFIX, Network, new_key, read_events
from pyaco.errors import InputError, RunError

_log = logging.getLogger(__name__)
_DONTWAIT, _SNDMORE = int(zmq.DONTWAIT), int(zmq.SNDMORE)
_REFUSALS = zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL | zmq.EVENT_HANDSHAKE_FAILED_AUTH
_WARNING_SECONDS = 30.0
_DISCONNECT_SECONDS = 1.0
"""Short, since Ctrl-C waits this long for a worker that is cut off."""
_POLL_SECONDS = 0.01
_MAX_BATCH = 64
_MAX_BATCHES = 16

Feeder = Callable[[Callable[[], None]], Coroutine[Any, Any, None]]
"""Runs beside the controller, and is given a way to wake it."""


class RouterSocket:
    """Without an address to `listen` at, only local workers can find and open it."""

    def __init__(self, listen: Address | None, key: str | None) -> None:
        self.key = key or new_key()
        self._network = Network(self.key)
        try:
            self._socket, self.address = self._network.router(listen or LOOPBACK)
        except zmq.ZMQError as error:
            self._network.close()
            cause = os.strerror(error.errno or 0)
            raise InputError(f"cannot listen on {listen or LOOPBACK}: {cause}") from None
        self._monitor = self._network.monitor(self._socket, _REFUSALS)
        self._next_warning = 0.0

    def fileno(self) -> int:
        return self._socket.fileno()

    def close(self) -> None:
        self._socket.disable_monitor()
        self._network.close()

    def read(self) -> Iterator[tuple[str, bytes | None]]:
        """A batch of (sender, frame). None stands for a message of several frames."""
        socket = self._socket
        for _ in range(_MAX_BATCH):
            try:
                name = socket.recv(_DONTWAIT).decode("latin-1")
            except zmq.Again:
                return
            frame = socket.recv(copy=False)
            if frame.more:
                socket.recv_multipart()
            yield name, None if frame.more else frame.bytes

    def send(self, name: str, frame: bytes) -> None:
        # A router never blocks. What it cannot deliver it drops, and the channel repeats.
        self._socket.send(name.encode("latin-1"), _SNDMORE)
        self._socket.send(frame)

    def log_refusals(self) -> None:
        if read_events(self._monitor) and time.monotonic() >= self._next_warning:
            self._next_warning = time.monotonic() + _WARNING_SECONDS
            _log.warning("Refused a connection: it has another secret, or none.")

    async def disconnect_all(
        self, disconnect: Disconnect, names: Collection[str], count: int
    ) -> None:
        """Tell these workers, and any that turn up, until `count` have left or time is up."""
        told, left = set(names), set[str]()
        for name in told:
            self.send(name, disconnect.frame())
        deadline = time.monotonic() + _DISCONNECT_SECONDS
        while (len(left) < count or told - left) and time.monotonic() < deadline:
            await asyncio.sleep(_POLL_SECONDS)
            for sender, frame in self.read():
                name = sender.removeprefix(HEARTBEAT_PREFIX)
                if frame and read_disconnect(frame):
                    left.add(name)
                elif "/" in name:
                    told.add(name)
                    self.send(name, disconnect.frame())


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
            if controller.capacity.allows_remote:
                names = [name for name, one in controller.registry.members.items() if not one.local]
                # Workers may be waiting for a run that turns out to be complete.
                never_joined = controller.finished and not controller.started
                await self._router.disconnect_all(
                    disconnect, names, controller.capacity.remote * never_joined
                )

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
                if not self._read():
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

    def _read(self) -> bool:
        controller, any_read = self._controller, False
        for name, frame in self._router.read():
            any_read = True
            if frame is None:
                controller.lose(name, "sent a message of several frames")
            elif name.startswith(HEARTBEAT_PREFIX):
                controller.heartbeat(name.removeprefix(HEARTBEAT_PREFIX))
            else:
                controller.receive(name, frame)
        return any_read

    def _respond(self) -> None:
        controller, router = self._controller, self._router
        for name, frame in controller.flush():
            router.send(name, frame)
        while controller.to_stop:
            self._launcher.stop(controller.to_stop.pop())
        while controller.to_start:
            controller.to_start -= 1
            host = router.address.host if controller.capacity.allows_remote else ""
            name = self._launcher.start(str(router.address.from_inside()), router.key, host)
            controller.registry.expect(name)

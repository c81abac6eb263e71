"""A controller's socket."""

import logging
import math
import os
import time
from collections.abc import Collection, Iterator
from typing import Self

import zmq

from pyaco.cluster.controller.membership import Membership
from pyaco.cluster.protocol.channel import Disconnect, read_disconnect
from pyaco.cluster.transport.addresses import LOOPBACK, Address
from pyaco.cluster.transport.network import HEARTBEAT_PREFIX, Network, new_key, read_events
from pyaco.cluster.transport.probing import numeric
from pyaco.cluster.transport.secret import SecretFile, controller_key
from pyaco.errors import InputError

_log = logging.getLogger(__name__)
_DONTWAIT, _SNDMORE = int(zmq.DONTWAIT), int(zmq.SNDMORE)
_REFUSALS = zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL | zmq.EVENT_HANDSHAKE_FAILED_AUTH
_WARNING_SECONDS = 30.0
_DISCONNECT_SECONDS = 1.0
"""Short, since Ctrl-C waits this long for a worker that is cut off."""
_POLL_SECONDS = 0.01
_MAX_BATCH = 64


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

    @classmethod
    def for_remote_workers(cls, listen: Address, secret_file: SecretFile, count: int) -> Self:
        router = cls(numeric(listen), controller_key(secret_file))
        wanted = f"{count} remote worker{'s' * (count != 1)}" if count else "any remote workers"
        _log.info("Listening on %s for %s.", router.address, wanted)
        return router

    def wait(self, seconds: float) -> None:
        """Until a frame has come, at most."""
        self._socket.poll(math.ceil(1000 * seconds))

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

    def read_into(self, controller: Membership) -> bool:
        """One batch. False if nothing had come."""
        any_read = False
        for name, frame in self.read():
            any_read = True
            if frame is None:
                controller.lose(name, "sent a message of several frames")
            elif name.startswith(HEARTBEAT_PREFIX):
                controller.heartbeat(name.removeprefix(HEARTBEAT_PREFIX))
            else:
                controller.receive(name, frame)
        return any_read

    def send_from(self, controller: Membership) -> None:
        for name, frame in controller.flush():
            self.send(name, frame)

    def send(self, name: str, frame: bytes) -> None:
        # A router never blocks. What it cannot deliver it drops, and the channel repeats.
        self._socket.send(name.encode("latin-1"), _SNDMORE)
        self._socket.send(frame)

    def log_refusals(self) -> None:
        if read_events(self._monitor) and time.monotonic() >= self._next_warning:
            self._next_warning = time.monotonic() + _WARNING_SECONDS
            _log.warning("Refused a connection: it has another secret, or none.")

    def disconnect_all(
        self, disconnect: Disconnect, names: Collection[str], count: int
    ) -> Iterator[float]:
        """Tell these workers, and any that turn up, until `count` have left or time is up.

        The caller sleeps for each of the seconds that it yields.
        """
        told, left = set(names), set[str]()
        for name in told:
            self.send(name, disconnect.frame())
        deadline = time.monotonic() + _DISCONNECT_SECONDS
        while (len(left) < count or told - left) and time.monotonic() < deadline:
            yield _POLL_SECONDS
            for sender, frame in self.read():
                name = sender.removeprefix(HEARTBEAT_PREFIX)
                if frame and read_disconnect(frame):
                    left.add(name)
                elif "/" in name:
                    told.add(name)
                    self.send(name, disconnect.frame())

"""The controller's one socket."""

import asyncio
import logging
import os
import time
from collections.abc import Collection, Iterator

import zmq

from pyaco.cluster.protocol.farewell import Farewell, read_farewell
from pyaco.cluster.transport.addresses import LOOPBACK, Address
from pyaco.cluster.transport.network import PULSE_PREFIX, Network, new_key, read_events
from pyaco.errors import InputError

_log = logging.getLogger(__name__)
_DONTWAIT, _SNDMORE = int(zmq.DONTWAIT), int(zmq.SNDMORE)
_REFUSALS = zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL | zmq.EVENT_HANDSHAKE_FAILED_AUTH
_COMPLAINT_SECONDS = 30.0
_PARTING_SECONDS = 1.0
"""Short, since Ctrl-C waits this long for a worker that is cut off."""
_POLL_SECONDS = 0.01
_MAX_BATCH = 64


class Door:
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
        self._next_complaint = 0.0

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

    def report_strangers(self) -> None:
        if read_events(self._monitor) and time.monotonic() >= self._next_complaint:
            self._next_complaint = time.monotonic() + _COMPLAINT_SECONDS
            _log.warning("Refused a connection: it has another secret, or none.")

    async def part(self, farewell: Farewell, names: Collection[str], count: int) -> None:
        """Tell these workers, and any that turn up, until `count` have left or time is up."""
        told, left = set(names), set[str]()
        for name in told:
            self.send(name, farewell.frame())
        deadline = time.monotonic() + _PARTING_SECONDS
        while (len(left) < count or told - left) and time.monotonic() < deadline:
            await asyncio.sleep(_POLL_SECONDS)
            for sender, frame in self.read():
                name = sender.removeprefix(PULSE_PREFIX)
                if frame and read_farewell(frame):
                    left.add(name)
                elif "/" in name:
                    told.add(name)
                    self.send(name, farewell.frame())

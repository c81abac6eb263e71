"""A worker's sockets."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress

import zmq

from pyaco.cluster.protocol.channel import TICK_SECONDS
from pyaco.cluster.protocol.codec import topic
from pyaco.cluster.protocol.messages import ProtocolError, Wire
from pyaco.cluster.transport.addresses import LOOPBACK, Address, parse
from pyaco.cluster.transport.network import PULSE_PREFIX, Network, Socket, connect

_PULSE_SECONDS = 0.4
_PROBE_SECONDS = 10.0
# pyzmq's flags are enums, which are slow to pass.
DONTWAIT = int(zmq.DONTWAIT)


class SocketLinks:
    """Without an address to `bind`, the run is on one machine, and tours stay on loopback."""

    control: Socket

    def __init__(
        self,
        network: Network,
        controller: Address,
        bind: Address | None,
        warn: Callable[[str], None],
    ) -> None:
        self._network, self._controller, self._warn = network, controller, warn
        self._shared = bind is not None
        self._publisher, self.address = network.publisher(bind or LOOPBACK, encrypted=self._shared)
        self.neighbours = network.subscriber(encrypted=self._shared)
        self.notices: deque[str] = deque()
        """For the controller's log. Other threads add to it."""
        self._wired = Wire((), ())
        self._unreachable: set[str] = set()
        self._next_probe = 0.0
        self._name = ""
        self._pulse: threading.Event | None = None

    def dial(self, name: str) -> None:
        """Open a new line to the controller, in place of any other."""
        self.hang_up()
        self._name = name
        self.control = self._network.dealer(name)
        self.control.rcvtimeo = int(TICK_SECONDS * 1000)
        connect(self.control, self._controller)

    def start_pulse(self) -> None:
        if self._pulse is None:
            self._pulse = threading.Event()
            socket = self._network.disown(self._network.dealer(PULSE_PREFIX + self._name))
            threading.Thread(target=self._beat, args=(socket, self._pulse), daemon=True).start()

    def hang_up(self) -> None:
        if self._pulse:
            self._pulse.set()
        if self._name:
            self.control.close()
        self._name, self._pulse = "", None

    def send(self, frame: bytes) -> None:
        with suppress(zmq.Again):  # The channel repeats it.
            self.control.send(frame, DONTWAIT)

    def publish(self, frame: bytes) -> None:
        self._publisher.send(frame)

    def wire(self, wire: Wire) -> None:
        if not all(0 <= colony < 1 << 32 for colony in wire.senders):
            raise ProtocolError("a colony's number is out of range")
        places = {
            text: self._locate(text) for text, _ in (*wire.publishers, *self._wired.publishers)
        }
        old, self._wired = self._wired, wire
        for text, _ in set(old.publishers).difference(wire.publishers):
            with suppress(zmq.ZMQError):  # libzmq forgets a peer that broke its protocol.
                self.neighbours.disconnect(str(places[text]))
        for colony in set(old.senders).difference(wire.senders):
            self.neighbours.unsubscribe(topic(colony))
        for colony in set(wire.senders).difference(old.senders):
            self.neighbours.subscribe(topic(colony))
        new = set(wire.publishers).difference(old.publishers)
        for text, password in new:
            with suppress(zmq.ZMQError):  # A host name that it refuses; the probe will name it.
                connect(self.neighbours, places[text], "" if self._shared else password)
        self._probe([text for text, _ in new])

    def suspect_neighbours(self) -> None:
        """After a tour that did not come."""
        if time.monotonic() >= self._next_probe:
            self._probe([text for text, _ in self._wired.publishers])

    def warn(self, text: str) -> None:
        self._warn(text)

    def _locate(self, text: str) -> Address:
        if not (address := parse(text)):
            raise ProtocolError("a neighbour's address is none")
        return address._replace(host=address.host or self._controller.host)

    def _probe(self, publishers: list[str]) -> None:
        if self._shared:
            self._next_probe = time.monotonic() + _PROBE_SECONDS
            for text in publishers:
                threading.Thread(target=self._try_to_reach, args=(text,), daemon=True).start()

    def _try_to_reach(self, text: str) -> None:
        from pyaco.cluster.transport.probing import probe, why

        address = self._locate(text)
        try:
            probe(address)
            self._unreachable.discard(text)
        except OSError as error:
            if text not in self._unreachable and text in dict(self._wired.publishers):
                self._unreachable.add(text)
                notice = (
                    f"cannot reach its neighbour at {address} ({why(error)}), whose tours will "
                    "come through the controller. Check that one's --bind and --advertise."
                )
                self.notices.append(notice)
                self._warn(notice)

    def _beat(self, socket: Socket, ended: threading.Event) -> None:
        """On a thread of its own, since one iteration may outlast the controller's patience."""
        with socket, suppress(zmq.ContextTerminated):
            socket.sndhwm = 1
            if not ended.wait(_PULSE_SECONDS):  # The shortest runs are spared a handshake.
                connect(socket, self._controller)
            while not ended.is_set():
                with suppress(zmq.Again):
                    socket.send(b"", DONTWAIT)
                ended.wait(_PULSE_SECONDS)


def read(socket: Socket, flags: int = DONTWAIT) -> bytes | None:
    try:
        return socket.recv(flags)
    except zmq.Again:
        return None

"""A worker on its sockets and its clock."""

import sys
import threading
import time
from contextlib import suppress

import zmq

from pyaco.cluster.channel import TICK_SECONDS
from pyaco.cluster.codec import topic
from pyaco.cluster.messages import Wire
from pyaco.cluster.network import PULSE_PREFIX, Network, Socket, listen_to
from pyaco.cluster.worker import Worker

_PULSE_SECONDS = 1.0
_TOUR_PATIENCE_MS = 30
_MAX_BATCH = 256
# pyzmq's flags are enums, which are slow to pass.
_DONTWAIT = int(zmq.DONTWAIT)


class SocketLinks:
    def __init__(self, network: Network, controller: str, name: str) -> None:
        self._name = name
        self._publisher, self.address = network.publisher()
        self.neighbours = network.subscriber()
        self.control = network.dealer(name)
        self.control.rcvtimeo = int(TICK_SECONDS * 1000)
        self.control.connect(controller)
        self._wired = Wire((), ())

    def send(self, frame: bytes) -> None:
        with suppress(zmq.Again):  # The channel repeats it.
            self.control.send(frame, _DONTWAIT)

    def publish(self, frame: bytes) -> None:
        self._publisher.send(frame)

    def wire(self, wire: Wire) -> None:
        old, self._wired = self._wired, wire
        for address, _ in set(old.publishers).difference(wire.publishers):
            with suppress(zmq.ZMQError):  # libzmq forgets a peer that broke its protocol.
                self.neighbours.disconnect(address)
        for colony in set(old.senders).difference(wire.senders):
            self.neighbours.unsubscribe(topic(colony))
        for colony in set(wire.senders).difference(old.senders):
            self.neighbours.subscribe(topic(colony))
        for address, password in set(wire.publishers).difference(old.publishers):
            listen_to(self.neighbours, address, password)

    def warn(self, text: str) -> None:
        print(f"Worker {self._name} {text}", file=sys.stderr)


def serve(controller: str, key: str, name: str) -> None:
    """Work for the controller at that address. Returns only after a failure."""
    network = Network(key)
    links = SocketLinks(network, controller, name)
    worker = Worker(links, (links.address, network.password))
    pulse = network.dealer(PULSE_PREFIX + name)
    threading.Thread(target=_beat, args=(pulse, controller), daemon=True).start()
    try:
        _drive(worker, links)
    except Exception as error:
        worker.fail(f"{type(error).__name__}: {error}")
        time.sleep(_PULSE_SECONDS)  # For the reason to arrive ahead of the news of the exit.


def _beat(pulse: Socket, controller: str) -> None:
    """On a thread of its own, since one iteration may outlast the controller's patience."""
    pulse.sndhwm = 1
    time.sleep(_PULSE_SECONDS)
    pulse.connect(controller)
    while True:
        pulse.send(b"")
        time.sleep(_PULSE_SECONDS)


def _drive(worker: Worker, links: SocketLinks) -> None:
    # Neighbours are read only when a tour is needed, which spares most wake-ups.
    control, neighbours = links.control, links.neighbours
    both = zmq.Poller()
    both.register(control, zmq.POLLIN)
    both.register(neighbours, zmq.POLLIN)
    next_tick = time.monotonic() + TICK_SECONDS
    while True:
        busy = worker.work()
        if worker.awaited is None:
            if (frame := _read(control, _DONTWAIT if busy else 0)) is not None:
                worker.receive(frame)
        elif (frame := _read(neighbours, _DONTWAIT)) is not None:
            worker.overhear(frame)
        elif ready := both.poll(_TOUR_PATIENCE_MS):
            for socket, _ in ready:
                (worker.receive if socket is control else worker.overhear)(socket.recv())
        else:
            worker.ask()
        if time.monotonic() >= next_tick:
            next_tick = time.monotonic() + TICK_SECONDS
            worker.tick()
            for _ in range(_MAX_BATCH):
                if (frame := _read(neighbours, _DONTWAIT)) is None:
                    break
                worker.overhear(frame)


def _read(socket: Socket, flags: int) -> bytes | None:
    try:
        return socket.recv(flags)
    except zmq.Again:
        return None

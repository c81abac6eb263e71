"""A worker on its sockets and its clock."""

import sys
import time
from collections.abc import Callable

import zmq

from pyaco.cluster.protocol.channel import TICK_SECONDS
from pyaco.cluster.protocol.farewell import Farewell, read_farewell
from pyaco.cluster.protocol.messages import Notice
from pyaco.cluster.transport.addresses import Address, parse
from pyaco.cluster.transport.network import Network
from pyaco.cluster.working.links import DONTWAIT, SocketLinks, read
from pyaco.cluster.working.meter import Meter
from pyaco.cluster.working.worker import Worker

_TOUR_PATIENCE_MS = 30
_MAX_BATCH = 256
_LAST_WORDS_SECONDS = 1.0


def serve(controller: str, key: str, name: str, host: str = "") -> None:
    """Be a local worker. With a `host`, remote workers find it there."""
    network, address = Network(key), parse(controller)
    assert address

    def warn(text: str) -> None:
        print(f"Worker {name} {text}", file=sys.stderr)

    links = SocketLinks(network, address, Address(host) if host else None, warn)
    links.dial(name)
    links.start_pulse()
    if host:
        from pyaco.search.cgroups import cpu_quota
        from pyaco.search.cores import usable_cores

        meter = Meter(float(min(cpu_quota(), usable_cores())), 0.0)
        publisher = (str(links.address._replace(host="")), "")
        worker = Worker(links, publisher, meter.ability._replace(cores=min(1.0, cpu_quota())))
    else:
        meter, worker = None, Worker(links, (str(links.address), network.password))
    try:
        Session(worker, links, meter).drive(lambda: None)
    except Exception as error:
        worker.fail(f"{type(error).__name__}: {error}")
        time.sleep(_LAST_WORDS_SECONDS)  # For the reason to arrive ahead of the news of the exit.


class Session:
    def __init__(self, worker: Worker, links: SocketLinks, meter: Meter | None) -> None:
        self.frames = 0
        """Received from the controller."""
        self._worker, self._links, self._meter = worker, links, meter
        self._patience_ms = _TOUR_PATIENCE_MS + int(1000 * meter.ability.round_trip if meter else 0)

    def drive(self, on_tick: Callable[[], Farewell | None]) -> Farewell:
        """Work until the controller or `on_tick` ends the session."""
        worker, meter = self._worker, self._meter
        next_tick = time.monotonic() + TICK_SECONDS
        while True:
            busy = meter.work(worker) if meter else worker.work()
            frame = self._next_frame(busy)
            while frame is not None:
                if farewell := read_farewell(frame):
                    return farewell
                if not self.frames:
                    self._links.start_pulse()
                self.frames += 1
                worker.receive(frame)
                # Slices at free pace never end, and one order for each could fall behind.
                frame = read(self._links.control) if worker.shift.eager else None
            if time.monotonic() >= next_tick:
                next_tick = time.monotonic() + TICK_SECONDS
                self._tick()
                if farewell := on_tick():
                    return farewell

    def _next_frame(self, busy: bool) -> bytes | None:
        # At exact pace neighbours are read only when a tour is needed, which spares wake-ups.
        worker, control, neighbours = self._worker, self._links.control, self._links.neighbours
        if worker.shift.eager:
            self._hear_neighbours()
        if worker.shift.awaited is None:
            return read(control, DONTWAIT if busy else 0)
        if (frame := read(neighbours)) is not None:
            worker.overhear(frame)
            return None
        if zmq.zmq_poll([(control, zmq.POLLIN), (neighbours, zmq.POLLIN)], self._patience_ms):
            return read(control)
        worker.ask()
        self._links.suspect_neighbours()
        return None

    def _tick(self) -> None:
        if self._meter and (ability := self._meter.read()):
            self._worker.tell(ability)
        while self._links.notices:
            self._worker.tell(Notice(self._links.notices.popleft()))
        self._worker.tick()
        self._hear_neighbours()

    def _hear_neighbours(self) -> None:
        for _ in range(_MAX_BATCH):
            if (frame := read(self._links.neighbours)) is None:
                return
            self._worker.overhear(frame)

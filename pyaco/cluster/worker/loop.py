"""A worker on its sockets and its clock."""

import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress

import zmq

from pyaco.cluster.protocol.channel import TICK_SECONDS, Disconnect, read_disconnect
from pyaco.cluster.protocol.codec import topic
from pyaco.cluster.protocol.messages import Notice, ProtocolError, SpeedReport, Subscribe
from pyaco.cluster.transport.addresses import LOOPBACK, Address, parse
from pyaco.cluster.transport.network import HEARTBEAT_PREFIX, Network, Socket, connect
from pyaco.cluster.worker.worker import Worker

_HEARTBEAT_SECONDS = 0.4
_PROBE_SECONDS = 10.0
# pyzmq's flags are enums, which are slow to pass.
_DONTWAIT = int(zmq.DONTWAIT)
_READING_SECONDS = 0.45
_READING_DECAY = 0.7
_SATURATED = 0.7
_MAX_RISE = 1.05
_TOUR_PATIENCE_MS = 30
_MAX_BATCH = 256
_EXIT_DELAY_SECONDS = 1.0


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
        self._subscription = Subscribe((), ())
        self._unreachable: set[str] = set()
        self._next_probe = 0.0
        self._name = ""
        self._heartbeat: threading.Event | None = None

    def open_control(self, name: str) -> None:
        """Open a new connection to the controller, in place of any other."""
        self.close_control()
        self._name = name
        self.control = self._network.dealer(name)
        self.control.rcvtimeo = int(TICK_SECONDS * 1000)
        connect(self.control, self._controller)

    def start_heartbeat(self) -> None:
        if self._heartbeat is None:
            self._heartbeat = threading.Event()
            socket = self._network.detach(self._network.dealer(HEARTBEAT_PREFIX + self._name))
            threading.Thread(
                target=self._send_heartbeats, args=(socket, self._heartbeat), daemon=True
            ).start()

    def close_control(self) -> None:
        if self._heartbeat:
            self._heartbeat.set()
        if self._name:
            self.control.close()
        self._name, self._heartbeat = "", None

    def send(self, frame: bytes) -> None:
        with suppress(zmq.Again):  # The channel repeats it.
            self.control.send(frame, _DONTWAIT)

    def publish(self, frame: bytes) -> None:
        self._publisher.send(frame)

    def subscribe(self, wanted: Subscribe) -> None:
        if not all(0 <= colony < 1 << 32 for colony in wanted.senders):
            raise ProtocolError("a colony's number is out of range")
        places = {
            text: self._locate(text)
            for text, _ in (*wanted.publishers, *self._subscription.publishers)
        }
        old, self._subscription = self._subscription, wanted
        for text, _ in set(old.publishers).difference(wanted.publishers):
            with suppress(zmq.ZMQError):  # libzmq forgets a peer that broke its protocol.
                self.neighbours.disconnect(str(places[text]))
        for colony in set(old.senders).difference(wanted.senders):
            self.neighbours.unsubscribe(topic(colony))
        for colony in set(wanted.senders).difference(old.senders):
            self.neighbours.subscribe(topic(colony))
        new = set(wanted.publishers).difference(old.publishers)
        for text, password in new:
            with suppress(zmq.ZMQError):  # A host name that it refuses; the probe will name it.
                connect(self.neighbours, places[text], "" if self._shared else password)
        self._probe([text for text, _ in new])

    def probe_neighbours(self) -> None:
        """After a tour that did not come."""
        if time.monotonic() >= self._next_probe:
            self._probe([text for text, _ in self._subscription.publishers])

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
            if text not in self._unreachable and text in dict(self._subscription.publishers):
                self._unreachable.add(text)
                notice = (
                    f"cannot reach its neighbour at {address} ({why(error)}), whose tours will "
                    "come through the controller. Check that one's --bind and --advertise."
                )
                self.notices.append(notice)
                self._warn(notice)

    def _send_heartbeats(self, socket: Socket, ended: threading.Event) -> None:
        """On a thread of its own, since one iteration may outlast the controller's patience."""
        with socket, suppress(zmq.ContextTerminated):
            socket.sndhwm = 1
            if not ended.wait(_HEARTBEAT_SECONDS):  # The shortest runs are spared a handshake.
                connect(socket, self._controller)
            while not ended.is_set():
                with suppress(zmq.Again):
                    socket.send(b"", _DONTWAIT)
                ended.wait(_HEARTBEAT_SECONDS)


def read(socket: Socket, flags: int = _DONTWAIT) -> bytes | None:
    try:
        return socket.recv(flags)
    except zmq.Again:
        return None


class SpeedMeter:
    """Measures how fast a worker could go, though it is often kept waiting.

    Speed is iterations for each second of CPU, times the CPU that is to be had in a second.

    A capped worker that is short of work runs each burst at full speed. So its share of the CPU is
    held below the `cores` that it is known to have, and rises only slowly unless it is kept busy.
    """

    def __init__(self, cores: float, round_trip: float) -> None:
        self.measured = SpeedReport(cores, 0.0, round_trip)
        self._cores = cores
        self._iterations = self._cpu = self._busy = self._elapsed = 0.0
        self._fresh = False
        self._last_reading = time.perf_counter()

    def work(self, worker: Worker) -> bool:
        done, cpu, began = worker.mode.iterations, time.process_time(), time.perf_counter()
        busy = worker.work()
        if iterations := worker.mode.iterations - done:
            if not self._iterations:
                self._last_reading = began
            self._iterations += iterations
            self._cpu += time.process_time() - cpu
            self._busy += time.perf_counter() - began
            self._fresh = True
        return busy

    def read(self) -> SpeedReport | None:
        """A new reading, if one is due."""
        now = time.perf_counter()
        if not (self._fresh and self._cpu) or now - self._last_reading < _READING_SECONDS:
            return None
        self._elapsed += now - self._last_reading
        self._fresh, self._last_reading = False, now
        share = min(self._cores, self._cpu / self._busy)
        if self._busy < _SATURATED * self._elapsed:
            share = min(share, self.measured.cores * _MAX_RISE)
        self.measured = self.measured._replace(
            cores=share, speed=self._iterations / self._cpu * share
        )
        self._iterations *= _READING_DECAY
        self._cpu *= _READING_DECAY
        self._busy *= _READING_DECAY
        self._elapsed *= _READING_DECAY
        return self.measured


def serve(controller: str, key: str, name: str, host: str = "") -> None:
    """Be a local worker. With a `host`, remote workers find it there."""
    network, address = Network(key), parse(controller)
    assert address

    def warn(text: str) -> None:
        print(f"Worker {name} {text}", file=sys.stderr)

    links = SocketLinks(network, address, Address(host) if host else None, warn)
    links.open_control(name)
    links.start_heartbeat()
    if host:
        from pyaco.system.cgroups import cpu_quota
        from pyaco.system.cores import usable_cores

        meter = SpeedMeter(float(min(cpu_quota(), usable_cores())), 0.0)
        publisher = (str(links.address._replace(host="")), "")
        worker = Worker(links, publisher, meter.measured._replace(cores=min(1.0, cpu_quota())))
    else:
        meter, worker = None, Worker(links, (str(links.address), network.password))
    try:
        Session(worker, links, meter).drive(lambda: None)
    except Exception as error:
        worker.fail(f"{type(error).__name__}: {error}")
        time.sleep(_EXIT_DELAY_SECONDS)  # For the reason to arrive ahead of the news of the exit.


class Session:
    def __init__(self, worker: Worker, links: SocketLinks, meter: SpeedMeter | None) -> None:
        self.frames = 0
        """Received from the controller."""
        self._worker, self._links, self._meter = worker, links, meter
        round_trip = meter.measured.round_trip if meter else 0
        self._patience_ms = _TOUR_PATIENCE_MS + int(1000 * round_trip)

    def drive(self, on_tick: Callable[[], Disconnect | None]) -> Disconnect:
        """Work until the controller or `on_tick` ends the session."""
        worker, meter = self._worker, self._meter
        next_tick = time.monotonic() + TICK_SECONDS
        while True:
            busy = meter.work(worker) if meter else worker.work()
            frame = self._next_frame(busy)
            while frame is not None:
                if disconnect := read_disconnect(frame):
                    return disconnect
                if not self.frames:
                    self._links.start_heartbeat()
                self.frames += 1
                worker.receive(frame)
                # Slices at free pace never end, and one order for each could fall behind.
                frame = read(self._links.control) if worker.mode.eager else None
            if time.monotonic() >= next_tick:
                next_tick = time.monotonic() + TICK_SECONDS
                self._tick()
                if disconnect := on_tick():
                    return disconnect

    def _next_frame(self, busy: bool) -> bytes | None:
        # At exact pace neighbours are read only when a tour is needed, which spares wake-ups.
        worker, control, neighbours = self._worker, self._links.control, self._links.neighbours
        if worker.mode.eager:
            self._read_neighbours()
        if worker.mode.awaited is None:
            return read(control, _DONTWAIT if busy else 0)
        if (frame := read(neighbours)) is not None:
            worker.receive_migrant(frame)
            return None
        if zmq.zmq_poll([(control, zmq.POLLIN), (neighbours, zmq.POLLIN)], self._patience_ms):
            return read(control)
        worker.request_relay()
        self._links.probe_neighbours()
        return None

    def _tick(self) -> None:
        if self._meter and (measured := self._meter.read()):
            self._worker.send(measured)
        while self._links.notices:
            self._worker.send(Notice(self._links.notices.popleft()))
        self._worker.tick()
        self._read_neighbours()

    def _read_neighbours(self) -> None:
        for _ in range(_MAX_BATCH):
            if (frame := read(self._links.neighbours)) is None:
                return
            self._worker.receive_migrant(frame)

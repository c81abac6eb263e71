"""A worker that joins a controller from anywhere, and joins again after a break."""

import logging
import os
import re
import socket
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress

import zmq

from pyaco.cluster.protocol.channel import TICK_SECONDS, Disconnect, DisconnectCode
from pyaco.cluster.protocol.messages import ProtocolError
from pyaco.cluster.transport.addresses import Address, check_address
from pyaco.cluster.transport.network import Network, Socket, read_events
from pyaco.cluster.transport.probing import Contact, numeric, probe, why
from pyaco.cluster.transport.secret import SecretFile, worker_key
from pyaco.cluster.worker.loop import Session, SocketLinks, SpeedMeter
from pyaco.cluster.worker.worker import Worker
from pyaco.errors import InputError, RunError
from pyaco.limits import Range
from pyaco.system.cgroups import cpu_quota
from pyaco.system.cores import resolve_threads, usable_cores

_log = logging.getLogger(__name__)
_PATIENCE = Range(float, 1, float("inf"))
_DEFAULT_PATIENCE = 60.0
_RETRY_SECONDS = 0.1
_DISCONNECT_MS = 500
_ACCEPTED = zmq.EVENT_HANDSHAKE_SUCCEEDED
_REFUSED = (
    zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_HANDSHAKE_FAILED_AUTH
)
_MAX_REFUSALS = 3
_RECONNECT_TICKS = 16


def work(
    controller: str,
    *,
    secret_file: SecretFile = None,
    bind: str | None = None,
    advertise: str | None = None,
    threads: int | None = None,
    patience: float | None = None,
    stop: threading.Event | None = None,
) -> None:
    """Work for a controller, from any machine, until its run ends or `stop` is set.

    The worker may start before the controller does, and joins again after a break.

    Args:
        controller: Where the controller listens, as tcp://HOST:PORT.
        secret_file: The file with the controller's secret. If it is missing, the worker waits for
            it. By default the secret is in $PYACO_SECRET.
        bind: Where other workers fetch this one's tours, as tcp://HOST or tcp://HOST:PORT. By
            default the address that leads to the controller, on the port of `advertise` or else
            on any free one.
        advertise: Where other workers are told to look for them, if not at `bind`, as behind NAT.
        threads: Threads for this worker's colonies. By default one for each usable core.
        patience: Seconds to wait for a controller that is absent or silent: 60 by default, and at
            least 1.
        stop: Set it from another thread to leave the run, which goes on without this worker.

    Returns:
        None. The result goes to the controller.

    Raises:
        InputError: An argument is bad, the secret is absent or unfit, or `bind` cannot be used.
        RunError: The controller has another secret or version, the run or this worker failed, or
            `patience` ran out.
    """
    address = check_address("controller", controller, needs_port=True, to_bind=False)
    bound = advertised = None
    if bind is not None:
        bound = numeric(check_address("bind", bind, needs_port=False, to_bind=True))
    if advertise is not None:
        advertised = check_address("advertise", advertise, needs_port=False, to_bind=False)
    threads = resolve_threads(threads)
    patience = _DEFAULT_PATIENCE if patience is None else _PATIENCE.check("patience", patience)
    stop = stop or threading.Event()
    if not (found := _wait_for_controller(address, secret_file, patience, stop)):
        return
    key, contact = found
    with closing(Network(key)) as network:
        bound = bound or Address(contact.local_host, advertised.port if advertised else 0)
        try:
            links = SocketLinks(network, address, bound, lambda x: _log.warning("Worker %s", x))
        except zmq.ZMQError as error:
            cause = os.strerror(error.errno or 0)
            raise InputError(f"cannot listen on {bound}: {cause}") from None
        host, port = advertised or Address(contact.local_host if bound.wildcard else bound.host)
        publisher = (str(Address(host, port or links.address.port)), "")
        cores = float(min(threads, usable_cores(), cpu_quota()))
        monitor = ConnectionMonitor(network, links, address, patience, stop)

        def join() -> Worker:
            monitor.open_control(_new_name())
            return Worker(links, publisher, meter.measured, threads)

        meter = SpeedMeter(cores, contact.round_trip)
        try:
            _serve(join, links, meter, monitor)
        finally:
            if not links.control.closed and monitor.answered:
                links.control.linger = _DISCONNECT_MS
                links.send(Disconnect(DisconnectCode.DONE).frame())
            monitor.close_control()


def _serve(
    join: Callable[[], Worker], links: SocketLinks, meter: SpeedMeter, monitor: "ConnectionMonitor"
) -> None:
    while True:
        worker = join()
        session = Session(worker, links, meter)
        try:
            code, reason = session.drive(lambda: monitor.tick(session.frames))  # noqa: B023
        except ProtocolError as error:
            code, reason = DisconnectCode.REJOIN, f"a message was dropped ({error})"
            links.send(Disconnect(DisconnectCode.DONE).frame())
        except (ValueError, OverflowError, MemoryError) as error:
            worker.fail(f"{type(error).__name__}: {error}")
            raise RunError(f"the worker failed: {str(error) or 'out of memory'}") from error
        monitor.answered |= bool(reason)
        if code is DisconnectCode.DONE:
            _log.info("Leaving: %s.", reason or "asked to stop")
            return
        if code is DisconnectCode.FAILED:
            raise RunError(reason)
        _log.warning("Joining anew: %s.", reason)
        time.sleep(TICK_SECONDS)


def _wait_for_controller(
    address: Address, secret_file: SecretFile, patience: float, stop: threading.Event
) -> tuple[str, Contact] | None:
    deadline, key, said = time.monotonic() + patience, None, ""
    while not stop.is_set():
        if not (key := key or worker_key(secret_file)):
            wanted = f"the secret file {secret_file}"
        else:
            try:
                # One reading may include a stall of this process.
                return key, min(probe(address), probe(address), key=lambda x: x.round_trip)
            except OSError as error:
                wanted = f"a controller at {address} ({why(error)})"
        if time.monotonic() > deadline:
            raise RunError(f"waited {patience:g} s in vain for {wanted}")
        if wanted != said:
            _log.info("Waiting for %s.", said := wanted)
        time.sleep(_RETRY_SECONDS)
    return None


def _new_name() -> str:
    host = re.sub(r"[^\w.-]", "", socket.gethostname(), flags=re.A)[:64]
    return f"{host}/{os.getpid()}/{os.urandom(3).hex()}"


class ConnectionMonitor:
    """Finds out whether the controller is there, and whether it shares the secret."""

    def __init__(
        self,
        network: Network,
        links: SocketLinks,
        controller: Address,
        patience: float,
        stop: threading.Event,
    ) -> None:
        self.answered = False
        """Whether the controller has spoken on the present connection."""
        self._network, self._links, self._controller = network, links, controller
        self._patience, self._stop = patience, stop
        self._events: Socket | None = None
        self._name = ""
        self._suspected = False
        self._frames = self._silent_ticks = self._refusals = 0

    def open_control(self, name: str) -> None:
        self.close_control()
        if name != self._name:
            self._name, self._frames = name, 0
        self.answered = False
        self._links.open_control(name)
        self._events = self._network.monitor(self._links.control, _ACCEPTED | _REFUSED)

    def close_control(self) -> None:
        if self._events:
            # An event for a reader that has gone would block all of ZeroMQ.
            self._links.control.disable_monitor()
            self._events.close()
        self._events = None
        self._links.close_control()

    def tick(self, frames: int) -> Disconnect | None:
        """Silence is counted in ticks, so time spent suspended or computing is not held against
        the controller.
        """
        if self._stop.is_set():
            self.answered |= frames > 0
            return Disconnect(DisconnectCode.DONE)
        self._count_refusals()
        if frames > self._frames:
            if not self.answered:
                _log.info("Working for %s as %s.", self._controller, self._name)
            self._links.start_heartbeat()
            self.answered, self._frames, self._silent_ticks, self._refusals = True, frames, 0, 0
            return None
        self._silent_ticks += 1
        if self._silent_ticks * TICK_SECONDS > self._patience:
            self.answered = False
            raise RunError(
                f"no controller has answered at {self._controller} for {self._patience:g} s"
            )
        if self._silent_ticks == _RECONNECT_TICKS:
            _log.warning("No controller answers at %s. Still trying.", self._controller)
        if self._silent_ticks % _RECONNECT_TICKS == 0:
            # After a partition, TCP may take minutes to try an old connection again.
            self.open_control(self._name)
            if frames:
                self._links.start_heartbeat()
        return None

    def _count_refusals(self) -> None:
        assert self._events
        for event in read_events(self._events):
            self._refusals = 0 if event == _ACCEPTED else self._refusals + 1
        if self._refusals < _MAX_REFUSALS:
            self._suspected &= self._refusals > 0 or not self.answered
            return
        # A tunnel whose far end is not up yet also takes connections and drops them. So only
        # refusals count that came while ZeroMQ was known to be there.
        self._refusals, suspected, self._suspected = 0, self._suspected, False
        with suppress(OSError):
            self._suspected = probe(self._controller, listen=True).speaks_zeromq
        if suspected and self._suspected:
            raise RunError(
                f"the controller at {self._controller} refused this worker: their secrets differ"
            )

"""A worker that joins a controller from anywhere, and joins again after a break."""

import logging
import os
import re
import socket
import threading
import time
from collections.abc import Callable
from contextlib import closing

import zmq

from pyaco.cluster.protocol.channel import TICK_SECONDS
from pyaco.cluster.protocol.farewell import Ending, Farewell
from pyaco.cluster.protocol.messages import ProtocolError
from pyaco.cluster.transport.addresses import Address, check_address
from pyaco.cluster.transport.network import Network
from pyaco.cluster.transport.probing import Contact, numeric, probe, why
from pyaco.cluster.transport.secret import SecretFile, worker_key
from pyaco.cluster.working.links import SocketLinks
from pyaco.cluster.working.meter import Meter
from pyaco.cluster.working.serving import Session
from pyaco.cluster.working.watch import Watch
from pyaco.cluster.working.worker import Worker
from pyaco.errors import InputError, RunError
from pyaco.search.cgroups import cpu_quota
from pyaco.search.cores import resolve_threads, usable_cores
from pyaco.search.limits import Range

_log = logging.getLogger(__name__)
_PATIENCE = Range(float, 1, float("inf"))
_DEFAULT_PATIENCE = 60.0
_RETRY_SECONDS = 0.1
_PARTING_MS = 500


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
    """Work for the controller at tcp://HOST:PORT until its run ends or `stop` is set.

    The secret is in `secret_file`, or else in $PYACO_SECRET. Other workers fetch tours from `bind`,
    by default the address that leads to the controller, and are told to look for them at
    `advertise`. A refusal, a failed run, or `patience` seconds (60) without a controller is a
    RunError.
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
        watch = Watch(network, links, address, patience, stop)

        def join() -> Worker:
            watch.dial(_new_name())
            return Worker(links, publisher, meter.ability, threads)

        meter = Meter(cores, contact.round_trip)
        try:
            _serve(join, links, meter, watch)
        finally:
            if not links.control.closed and watch.answered:
                links.control.linger = _PARTING_MS
                links.send(Farewell(Ending.DONE).frame())
            watch.hang_up()


def _serve(join: Callable[[], Worker], links: SocketLinks, meter: Meter, watch: Watch) -> None:
    while True:
        worker = join()
        session = Session(worker, links, meter)
        try:
            ending, reason = session.drive(lambda: watch.tick(session.frames))  # noqa: B023
        except ProtocolError as error:
            ending, reason = Ending.REJOIN, f"a message was dropped ({error})"
            links.send(Farewell(Ending.DONE).frame())
        except (ValueError, OverflowError, MemoryError) as error:
            worker.fail(f"{type(error).__name__}: {error}")
            raise RunError(f"the worker failed: {str(error) or 'out of memory'}") from error
        watch.answered |= bool(reason)
        if ending is Ending.DONE:
            _log.info("Leaving: %s.", reason or "asked to stop")
            return
        if ending is Ending.FAILED:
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

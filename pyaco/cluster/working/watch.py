"""A remote worker's watch over its line: is the controller there, and does it share the secret?"""

import logging
import threading
from contextlib import suppress

import zmq

from pyaco.cluster.protocol.channel import TICK_SECONDS
from pyaco.cluster.protocol.farewell import Ending, Farewell
from pyaco.cluster.transport.addresses import Address
from pyaco.cluster.transport.network import Network, Socket, read_events
from pyaco.cluster.transport.probing import probe
from pyaco.cluster.working.links import SocketLinks
from pyaco.errors import RunError

_log = logging.getLogger(__name__)
_SHAKEN = zmq.EVENT_HANDSHAKE_SUCCEEDED
_REFUSED = (
    zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_HANDSHAKE_FAILED_AUTH
)
_MAX_REFUSALS = 3
_REDIAL_TICKS = 16


class Watch:
    def __init__(
        self,
        network: Network,
        links: SocketLinks,
        controller: Address,
        patience: float,
        stop: threading.Event,
    ) -> None:
        self.answered = False
        """Whether the controller has spoken on the present line."""
        self._network, self._links, self._controller = network, links, controller
        self._patience, self._stop = patience, stop
        self._monitor: Socket | None = None
        self._name = ""
        self._suspected = False
        self._frames = self._silent_ticks = self._refusals = 0

    def dial(self, name: str) -> None:
        self.hang_up()
        if name != self._name:
            self._name, self._frames = name, 0
        self.answered = False
        self._links.dial(name)
        self._monitor = self._network.monitor(self._links.control, _SHAKEN | _REFUSED)

    def hang_up(self) -> None:
        if self._monitor:
            # An event for a reader that has gone would block all of ZeroMQ.
            self._links.control.disable_monitor()
            self._monitor.close()
        self._monitor = None
        self._links.hang_up()

    def tick(self, frames: int) -> Farewell | None:
        """Silence is counted in ticks, so time spent suspended or computing is not held against
        the controller.
        """
        if self._stop.is_set():
            self.answered |= frames > 0
            return Farewell(Ending.DONE)
        self._count_refusals()
        if frames > self._frames:
            if not self.answered:
                _log.info("Working for %s as %s.", self._controller, self._name)
            self._links.start_pulse()
            self.answered, self._frames, self._silent_ticks, self._refusals = True, frames, 0, 0
            return None
        self._silent_ticks += 1
        if self._silent_ticks * TICK_SECONDS > self._patience:
            self.answered = False
            raise RunError(
                f"no controller has answered at {self._controller} for {self._patience:g} s"
            )
        if self._silent_ticks == _REDIAL_TICKS:
            _log.warning("No controller answers at %s. Still trying.", self._controller)
        if self._silent_ticks % _REDIAL_TICKS == 0:
            # After a partition, TCP may take minutes to try an old connection again.
            self.dial(self._name)
            if frames:
                self._links.start_pulse()
        return None

    def _count_refusals(self) -> None:
        assert self._monitor
        for event in read_events(self._monitor):
            self._refusals = 0 if event == _SHAKEN else self._refusals + 1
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

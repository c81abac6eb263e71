"""A worker, as a state machine: frames and ticks in, frames out."""

from pyaco._core import __version__
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.protocol.channel import Channel
from pyaco.cluster.protocol.codec import MAX_TEXT, decode_migrant
from pyaco.cluster.worker.breeding import BreedingWorker
from pyaco.cluster.worker.exact import ExactWorker
from pyaco.cluster.worker.free import FreeWorker
from pyaco.cluster.worker.mode import Links, WorkerMode

UNMEASURED = m.SpeedReport(1.0, 0.0, 0.0)


class Worker:
    """One session with a controller. With `threads`, it ignores the number that a setup names."""

    def __init__(
        self,
        links: Links,
        publisher: m.Publisher,
        measured: m.SpeedReport = UNMEASURED,
        threads: int | None = None,
    ) -> None:
        self.mode = WorkerMode()
        self._links = links
        self._threads = threads
        self._channel = Channel()
        self._senders: frozenset[int] = frozenset()
        # In a batch of its own, which a controller of any version can read.
        self.send(m.Hello(__version__, publisher))
        self.send(measured)

    def receive(self, frame: bytes) -> None:
        """Take a frame from the controller."""
        for message in self._channel.receive(frame):
            if isinstance(message, m.Subscribe):
                self._senders = frozenset(message.senders)
                self._links.subscribe(message)
            elif isinstance(message, m.AnySetup):
                self._begin(message._replace(threads=self._threads or message.threads))
            else:
                self.mode.take(message)
        if self._channel.wants_flush:
            self._flush()

    def receive_migrant(self, frame: bytes) -> None:
        """Take a frame from a neighbour."""
        try:
            migrant = decode_migrant(frame)
        except m.ProtocolError as error:
            self._links.warn(f"dropped a neighbour's message: {error}")
            return
        if migrant.sender in self._senders:
            self.mode.receive_migrant(migrant)

    def work(self) -> bool:
        """Do one slice of work. True if there is more to do without a further frame."""
        busy = self.mode.work()
        if self._channel.outbox:
            self._flush()
        return busy

    def request_relay(self) -> None:
        self.mode.request_relay()
        self._flush()

    def tick(self) -> None:
        self.mode.tick()
        self._channel.tick()
        self._flush()

    def send(self, message: m.Message) -> None:
        self._channel.outbox.append(message)
        self._flush()

    def fail(self, reason: str) -> None:
        self._channel.outbox.clear()
        self.send(m.Failed(reason[: MAX_TEXT // 4]))

    def _begin(self, setup: m.AnySetup) -> None:
        outbox = self._channel.outbox
        outbox.append(m.Ready())
        self.mode = WorkerMode()  # Frees the old colonies' memory first.
        if isinstance(setup, m.BreederSetup):
            self.mode = BreedingWorker(setup, outbox)
        elif setup.free_pace is None:
            self.mode = ExactWorker(setup, self._links, outbox)
        else:
            self.mode = FreeWorker(setup, m.FreePace(*setup.free_pace), self._links, outbox)

    def _flush(self) -> None:
        for frame in self._channel.flush():
            self._links.send(frame)

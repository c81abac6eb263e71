"""A worker that breeds populations for `solve` or `track`."""

import math
import time

from pyaco._core import Breeders, Costs, Edit
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.worker.mode import WorkerMode

_SLICE_SECONDS = 0.02


class BreedingWorker(WorkerMode):
    # Changes may come faster than a problem can be set up, and only the last one matters.
    eager = True

    def __init__(self, setup: m.BreederSetup, outbox: list[m.Message]) -> None:
        self._costs = Costs.from_bytes(setup.costs)
        self._seed, self._threads, self._outbox = setup.seed, setup.threads, outbox
        self._order = m.Breed(0, b"", (), math.inf, ())
        self._horizon = math.inf
        self._breeders: Breeders | None = None

    def take(self, message: m.Message) -> None:
        if not isinstance(message, m.Breed):
            super().take(message)
            return
        if len(message.ends) not in (0, 2):
            raise m.ProtocolError("a path has two ends")
        if message.edit:
            self._breeders = None  # They share the costs, which would have to be copied.
            self._costs.apply(Edit.from_bytes(message.edit))
        self._order, self._horizon = message, time.monotonic() + message.seconds

    def work(self) -> bool:
        environment, _, ends, _, colonies = self._order
        if not colonies:
            return False
        if self._breeders is None:
            start, end = (None if city < 0 else city for city in ends or (-1, -1))
            left = None if self._horizon == math.inf else self._horizon - time.monotonic()
            shape = bool(ends), start, end
            self._breeders = Breeders(
                self._costs, shape, seed=self._seed, threads=self._threads, horizon=left
            )
        self._breeders.hold(colonies)
        self._outbox += (
            m.Bred(environment, *each) for each in self._breeders.advance(_SLICE_SECONDS)
        )
        return True

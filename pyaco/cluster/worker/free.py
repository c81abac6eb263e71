"""A worker at free pace: iterates without pause, and takes tours as they come."""

from pyaco._core import Acceptance, Edit, MigrationSchedule
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.protocol.codec import encode_migrant
from pyaco.cluster.worker.mode import Links, WorkerMode, restore_colonies

_SLICE_SECONDS = 0.005
_SNAPSHOT_TICKS = 12
_NEVER = 1 << 62


class FreeWorker(WorkerMode):
    eager = True

    def __init__(
        self, setup: m.Setup, pace: m.FreePace, links: Links, outbox: list[m.Message]
    ) -> None:
        self._links, self._outbox = links, outbox
        self._colonies = restore_colonies(setup)
        self._environment = pace.environment
        self._schedule, self._report_every = MigrationSchedule(pace.interval), pace.report_every
        self._acceptance = Acceptance(setup.on_migrant)
        self._repeats_count = setup.on_migrant != "replace"
        """Whether a tour can matter again to a colony that has already been offered it."""
        self._latest: dict[int, m.Migrant] = {}
        self._receivers = dict(pace.links)
        self._reached = {colony: self._colonies.iteration(colony) for colony, _ in setup.snapshots}
        self._inherited = pace.tours
        self._offered: dict[int, int] = {}
        self._offers: list[m.Migrant] = []
        self._unreported_offers: dict[int, m.Migrant] = {}
        self._updates: list[m.BestUpdate] = []
        self._iterations = self._reported = self._ticks = 0
        self._seconds = 0.0
        """Of a slice. The first after a change is one iteration, so that its tours go out soon."""

    @property
    def iterations(self) -> int:
        return self._iterations

    def take(self, message: m.Message) -> None:
        if isinstance(message, m.Migrant):
            self.receive_migrant(message)
        elif isinstance(message, m.Change) and message.iteration == self._environment + 1:
            self._change(message)
        else:
            super().take(message)

    def receive_migrant(self, migrant: m.Migrant) -> None:
        # A neighbour may hear of a change first.
        if 0 <= migrant.environment - self._environment <= 1 and self._is_news(migrant):
            self._offers.append(migrant)
            self._latest[migrant.sender] = migrant

    def _is_news(self, offer: m.Migrant) -> bool:
        """An offer may come both directly and by relay, in either order."""
        if not self._repeats_count or (known := self._latest.get(offer.sender)) is None:
            return True
        # A sender that was rebuilt is at an earlier iteration, and its discoveries still count.
        progress = (offer.environment, -offer.length, offer.iteration)
        return progress > (known.environment, -known.length, known.iteration)

    def tick(self) -> None:
        self._ticks += 1
        self._report()
        if self._ticks % _SNAPSHOT_TICKS == 0:
            self._send_snapshots()

    def work(self) -> bool:
        if not self._reached:
            return False
        first, before = not self._seconds, self._iterations
        for colony, reached, improvements in self._colonies.run_ahead(_NEVER, self._seconds):
            earlier, self._reached[colony] = self._reached[colony], reached
            self._iterations += reached - earlier
            if improvements or first:
                self._updates.append((colony, colony, *self._best(colony)))
            if self._schedule.is_due(earlier, reached, bool(improvements)):
                self._publish(colony)
        inherited, self._inherited = self._inherited, ()
        for colony, length, tour in inherited:
            own = m.Migrant(0, colony, length, tour, self._environment)
            self._accept(colony, own, Acceptance("replace"))
        if self._offers:
            self._take_offers()
        self._colonies.forget(_NEVER)
        # On a small problem a whole slice could outlast the environment.
        per_report = self._report_every * len(self._reached)
        fitting = self._seconds * min(2, per_report / (self._iterations - before))
        self._seconds = min(_SLICE_SECONDS, max(fitting, _SLICE_SECONDS / 64))
        if first or self._iterations - self._reported >= per_report:
            self._report()
        return True

    def _best(self, colony: int) -> tuple[int, bytes]:
        length, tour = self._colonies.best_length(colony), self._colonies.best_tour(colony)
        assert length is not None
        assert tour is not None
        return length, tour

    def _publish(self, colony: int) -> None:
        if self._repeats_count or self._offered.get(colony) != self._colonies.best_length(colony):
            offer = m.Migrant(self._reached[colony], colony, *self._best(colony), self._environment)
            self._offered[colony] = offer.length
            self._unreported_offers[colony] = offer
            self.receive_migrant(offer)
            self._links.publish(encode_migrant(offer))

    def _take_offers(self) -> None:
        offers = [offer for offer in self._offers if offer.environment == self._environment]
        self._offers = [offer for offer in self._offers if offer.environment > self._environment]
        rule, served = self._acceptance, set()
        for offer in sorted(offers, key=lambda x: x.sender if rule.recombines else x.length):
            for colony in self._receivers.get(offer.sender, ()):
                if (rule.recombines or colony not in served) and self._accept(colony, offer, rule):
                    served.add(colony)

    def _accept(self, colony: int, offer: m.Migrant, rule: Acceptance) -> bool:
        try:
            accepted = self._colonies.receive(colony, offer.tour, offer.length, rule)
        except (ValueError, OverflowError) as error:
            self._links.warn(f"dropped a tour of colony {offer.sender}: {error}")
            return False
        if accepted:
            self._updates.append((colony, offer.sender, *accepted))
        return bool(accepted)

    def _change(self, change: m.Change) -> None:
        self._colonies.change(Edit.from_bytes(change.edit))
        self._environment, self._reported, self._seconds = change.iteration, self._iterations, 0.0
        self._inherited, self._updates = (), []
        self._offered, self._unreported_offers = {}, {}
        self._send_snapshots()

    def _report(self) -> None:
        if done := self._iterations - self._reported:
            self._outbox.append(m.FreeReport(self._environment, done, tuple(self._updates)))
            self._outbox += self._unreported_offers.values()
            self._reported, self._updates, self._unreported_offers = self._iterations, [], {}

    def _send_snapshots(self) -> None:
        for colony, reached in self._reached.items():
            state = self._colonies.snapshot(colony, reached)
            self._outbox.append(m.Snapshot(colony, self._environment, state))

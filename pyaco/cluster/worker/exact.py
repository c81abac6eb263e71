"""A worker at exact pace: carries out orders strictly in turn, and runs ahead when it has none."""

from collections import deque

from pyaco._core import Acceptance, Edit
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.protocol.codec import encode_migrant
from pyaco.cluster.worker.mode import Links, WorkerMode, restore_colonies

_SLICE_SECONDS = 0.002
"""For each colony, up to a few. An order may wait that long, or for one iteration."""
_MAX_SLICES = 3


class ColonyHost:
    """The colonies of one worker, and what it has yet to tell the controller about them."""

    def __init__(self, setup: m.Setup, outbox: list[m.Message]) -> None:
        self._outbox = outbox
        self._colonies = restore_colonies(setup)
        self._acceptance = Acceptance(setup.on_migrant)
        self.iterations = 0
        """Done here, by all colonies, whether or not they became final."""
        self._reached = {colony: setup.iteration for colony, _ in setup.snapshots}
        self._revision = dict(self._reached)
        self._unreported: dict[int, list[m.Discovery]] = {}
        self.reached = setup.iteration
        """By the colony that is furthest behind."""

    def run(self, until: int) -> None:
        """Work toward `until` for one slice of time."""
        colonies, seconds = self._colonies, _SLICE_SECONDS * min(len(self._reached), _MAX_SLICES)
        for colony, reached, improvements in colonies.run_ahead(until, seconds):
            self.iterations += reached - self._reached[colony]
            self._reached[colony] = reached
            discoveries = self._unreported.setdefault(colony, [])
            for iteration, length in improvements:
                discoveries.append((iteration, length, colonies.tour_at(colony, iteration)[1]))
        self.reached = min(self._reached.values(), default=until)

    def report(self) -> None:
        for colony, discoveries in self._unreported.items():
            revision, reached = self._revision[colony], self._reached[colony]
            self._outbox.append(m.Report(colony, revision, reached, tuple(discoveries)))
        self._unreported.clear()

    def settle(self, final: int) -> None:
        for iteration, colony, arcs in self._colonies.take_arc_counts(final):
            self._outbox.append(m.Counts(colony, iteration, arcs))
        self._colonies.forget(final)

    def migrant(self, order: m.Publish) -> m.Migrant:
        best_so_far = self._colonies.tour_at(order.colony, order.iteration)
        return m.Migrant(order.iteration, order.colony, *best_so_far)

    def accept(self, order: m.Accept, tour: bytes) -> None:
        iteration, colony = order.iteration, order.colony
        self._colonies.accept(colony, iteration, tour, order.length, self._acceptance)
        self._reached[colony] = self._revision[colony] = self.reached = iteration
        self._unreported.pop(colony, None)

    def change(self, order: m.Change) -> None:
        self.settle(order.iteration)
        self._unreported.clear()
        self._colonies.change(Edit.from_bytes(order.edit))
        for colony in self._reached:
            repaired = order.iteration, *self._colonies.tour_at(colony, order.iteration)
            self._outbox.append(m.Report(colony, order.iteration, order.iteration, (repaired,)))

    def save(self, order: m.Save) -> None:
        self.settle(order.iteration)
        for colony in self._reached:
            state = self._colonies.snapshot(colony, order.iteration)
            self._outbox.append(m.Snapshot(colony, order.number, state))


class ExactWorker(WorkerMode):
    def __init__(self, setup: m.Setup, links: Links, outbox: list[m.Message]) -> None:
        self._links = links
        self._outbox = outbox
        self._host = ColonyHost(setup, outbox)
        self._orders: deque[m.Order] = deque()
        self._due = self._until = setup.iteration
        self._migrants: dict[int, m.Migrant] = {}
        """Each sender's latest. No later one can exist while this worker needs it."""
        self._relayed_senders: set[int] = set()
        """Senders whose last tour had to be relayed. They are not waited for."""
        self._requested: m.Accept | None = None

    @property
    def iterations(self) -> int:
        return self._host.iterations

    def take(self, message: m.Message) -> None:
        if isinstance(message, m.Order):
            self._orders.append(message)
        elif isinstance(message, m.Migrant):
            self._take_relayed(message)
        else:
            super().take(message)

    def receive_migrant(self, migrant: m.Migrant) -> None:
        latest = self._migrants.get(migrant.sender)
        if not latest or migrant.iteration > latest.iteration:
            self._migrants[migrant.sender] = migrant
            self._relayed_senders.discard(migrant.sender)

    def request_relay(self) -> None:
        if (order := self.awaited) and order is not self._requested:
            self._requested = order
            self._relayed_senders.add(order.sender)
            self._outbox.append(m.Missing(order.colony, order.iteration))

    def work(self) -> bool:
        self.awaited = None
        host = self._host
        while self._orders:
            order = self._orders[0]
            if host.reached < order.iteration:  # Only while rebuilding.
                host.run(order.iteration)
                host.settle(host.reached)
                return True
            if not self._execute(host, order):
                return False
            self._orders.popleft()
        if host.reached < self._due:
            host.run(self._due)
        if host.reached >= self._due:
            host.report()
            self._due = self._until
        return host.reached < self._until

    def _execute(self, host: ColonyHost, order: m.Order) -> bool:
        if isinstance(order, m.Advance):
            host.settle(order.iteration)
            self._due, self._until = order.due, order.until
        elif isinstance(order, m.Accept):
            return self._accept(host, order)
        elif isinstance(order, m.Publish):
            migrant = self._migrants[order.colony] = host.migrant(order)
            self._links.publish(encode_migrant(migrant))
        elif isinstance(order, m.Change):
            host.change(order)
        else:
            host.save(order)
        return True

    def _accept(self, host: ColonyHost, order: m.Accept) -> bool:
        if order.tour:
            host.accept(order, order.tour)
            return True
        migrant = self._migrants.get(order.sender)
        if migrant and migrant.iteration == order.iteration:
            try:
                host.accept(order, migrant.tour)
            except ValueError as error:
                self._links.warn(f"dropped a tour of colony {order.sender}: {error}")
                del self._migrants[order.sender]
            else:
                return True
        self.awaited = order
        if order.sender in self._relayed_senders:
            self.request_relay()
        return False

    def _take_relayed(self, migrant: m.Migrant) -> None:
        for place, order in enumerate(list(self._orders)):
            if isinstance(order, m.Accept) and (order.iteration, order.sender) == migrant[:2]:
                self._orders[place] = order._replace(tour=migrant.tour)

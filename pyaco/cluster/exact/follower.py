"""A worker at exact pace: carries out orders strictly in turn, and runs ahead when it has none."""

from collections import deque

from pyaco.cluster.exact.holding import Holding
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.protocol.codec import encode_migrant
from pyaco.cluster.working.shift import Links, Shift


class Follower(Shift):
    def __init__(self, setup: m.Setup, links: Links, outbox: list[m.Message]) -> None:
        self._links = links
        self._outbox = outbox
        self._holding = Holding(setup, outbox)
        self._orders: deque[m.Order] = deque()
        self._due = self._until = setup.iteration
        self._migrants: dict[int, m.Migrant] = {}
        """Each sender's latest. No later one can exist while this worker needs it."""
        self._unheard: set[int] = set()
        """Senders whose last tour had to be relayed. They are not waited for."""
        self._asked: m.Accept | None = None

    @property
    def iterations(self) -> int:
        return self._holding.iterations

    def take(self, message: m.Message) -> None:
        if isinstance(message, m.Order):
            self._orders.append(message)
        elif isinstance(message, m.Migrant):
            self._take_relayed(message)
        else:
            super().take(message)

    def overhear(self, migrant: m.Migrant | m.Offer) -> None:
        latest = self._migrants.get(migrant.sender)
        if isinstance(migrant, m.Migrant) and (not latest or migrant.iteration > latest.iteration):
            self._migrants[migrant.sender] = migrant
            self._unheard.discard(migrant.sender)

    def ask(self) -> None:
        if (order := self.awaited) and order is not self._asked:
            self._asked = order
            self._unheard.add(order.sender)
            self._outbox.append(m.Missing(order.colony, order.iteration))

    def work(self) -> bool:
        self.awaited = None
        holding = self._holding
        while self._orders:
            order = self._orders[0]
            if holding.reached < order.iteration:  # Only while rebuilding.
                holding.run(order.iteration)
                holding.settle(holding.reached)
                return True
            if not self._obey(holding, order):
                return False
            self._orders.popleft()
        if holding.reached < self._due:
            holding.run(self._due)
        if holding.reached >= self._due:
            holding.report()
            self._due = self._until
        return holding.reached < self._until

    def _obey(self, holding: Holding, order: m.Order) -> bool:
        if isinstance(order, m.Advance):
            holding.settle(order.iteration)
            self._due, self._until = order.due, order.until
        elif isinstance(order, m.Accept):
            return self._accept(holding, order)
        elif isinstance(order, m.Publish):
            migrant = self._migrants[order.colony] = holding.migrant(order)
            self._links.publish(encode_migrant(migrant))
        elif isinstance(order, m.Change):
            holding.change(order)
        else:
            holding.save(order)
        return True

    def _accept(self, holding: Holding, order: m.Accept) -> bool:
        if order.tour:
            holding.accept(order, order.tour)
            return True
        migrant = self._migrants.get(order.sender)
        if migrant and migrant.iteration == order.iteration:
            try:
                holding.accept(order, migrant.tour)
            except ValueError as error:
                self._links.warn(f"dropped a tour of colony {order.sender}: {error}")
                del self._migrants[order.sender]
            else:
                return True
        self.awaited = order
        if order.sender in self._unheard:
            self.ask()
        return False

    def _take_relayed(self, migrant: m.Migrant) -> None:
        for place, order in enumerate(list(self._orders)):
            if isinstance(order, m.Accept) and (order.iteration, order.sender) == migrant[:2]:
                self._orders[place] = order._replace(tour=migrant.tour)

"""A worker at exact pace, as a state machine: frames and ticks in, frames out."""

from collections import deque
from typing import Protocol

from pyaco._core import __version__
from pyaco.cluster import messages as m
from pyaco.cluster.channel import Channel
from pyaco.cluster.codec import MAX_TEXT, decode_migrant, encode_migrant
from pyaco.cluster.holding import Holding


class Links(Protocol):
    """A worker's ways out. Any frame may be lost, late or repeated."""

    def send(self, frame: bytes) -> None: ...
    def publish(self, frame: bytes) -> None: ...
    def wire(self, wire: m.Wire) -> None: ...
    def warn(self, text: str) -> None: ...


class Worker:
    """Carries out orders strictly in turn, and runs ahead when it has none."""

    def __init__(self, links: Links, publisher: m.Publisher) -> None:
        self.awaited: m.Accept | None = None
        """The order that holds up the rest, for want of its tour."""
        self._links = links
        self._channel = Channel()
        self._holding: Holding | None = None
        self._orders: deque[m.Order] = deque()
        self._until = 0
        self._senders: frozenset[int] = frozenset()
        self._migrants: dict[int, m.Migrant] = {}
        """Each sender's latest. No later one can exist while this worker needs it."""
        self._unheard: set[int] = set()
        """Senders whose last tour had to be relayed. They are not waited for."""
        self._asked: m.Accept | None = None
        self._channel.outbox.append(m.Hello(__version__, publisher))
        self._flush()

    def receive(self, frame: bytes) -> None:
        """Take a frame from the controller."""
        for message in self._channel.receive(frame):
            if isinstance(message, m.Order):
                self._orders.append(message)
            elif isinstance(message, m.Migrant):
                self._take_relayed(message)
            elif isinstance(message, m.Wire):
                self._senders = frozenset(message.senders)
                self._links.wire(message)
            elif isinstance(message, m.Setup):
                self._holding = Holding(message, self._channel.outbox)
                self._orders.clear()
                self._until = message.iteration
            else:
                raise m.ProtocolError(f"a {type(message).__name__} message is no order")
        if self._channel.wants_flush:
            self._flush()

    def overhear(self, frame: bytes) -> None:
        """Take a frame from a neighbour."""
        try:
            migrant = decode_migrant(frame)
        except m.ProtocolError as error:
            self._links.warn(f"dropped a neighbour's message: {error}")
            return
        latest = self._migrants.get(migrant.sender)
        if migrant.sender in self._senders and (not latest or migrant.iteration > latest.iteration):
            self._migrants[migrant.sender] = migrant
            self._unheard.discard(migrant.sender)

    def ask(self) -> None:
        """Stop counting on the sender of the awaited tour, and ask the controller for it."""
        if (order := self.awaited) and order is not self._asked:
            self._asked = order
            self._unheard.add(order.sender)
            self._channel.outbox.append(m.Missing(order.colony, order.iteration))
            self._flush()

    def tick(self) -> None:
        self._channel.tick()
        self._flush()

    def fail(self, reason: str) -> None:
        self._channel.outbox[:] = [m.Failed(reason[: MAX_TEXT // 4])]
        self._flush()

    def work(self) -> bool:
        """Do one slice of work. True if there is more to do without a further frame."""
        self.awaited = None
        if (holding := self._holding) is None:
            return False
        while self._orders:
            order = self._orders[0]
            if holding.reached < order.iteration:  # Only while rebuilding.
                holding.run(order.iteration)
                holding.settle(holding.reached)
                return True
            if not self._obey(holding, order):
                return False
            self._orders.popleft()
        if holding.reached < self._until:
            holding.run(self._until)
            if holding.reached < self._until:
                return True
        holding.report()
        if self._channel.outbox:
            self._flush()
        return False

    def _obey(self, holding: Holding, order: m.Order) -> bool:
        if isinstance(order, m.Advance):
            holding.settle(order.iteration)
            self._until = order.until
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

    def _flush(self) -> None:
        for frame in self._channel.flush():
            self._links.send(frame)

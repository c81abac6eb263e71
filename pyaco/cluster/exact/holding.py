"""The colonies of one worker, and what it has yet to tell the controller about them."""

from pyaco._core import Edit
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.working.shift import set_up

_SLICE_SECONDS = 0.002
"""For each colony, up to a few. An order may wait that long, or for one iteration."""
_MAX_SLICES = 3


class Holding:
    def __init__(self, setup: m.Setup, outbox: list[m.Message]) -> None:
        self._outbox = outbox
        self._colonies = set_up(setup)
        self.iterations = 0
        """Done here, by all colonies, whether or not they became final."""
        self._reached = {colony: setup.iteration for colony, _ in setup.snapshots}
        self._revision = dict(self._reached)
        self._unreported: dict[int, list[m.Find]] = {}
        self.reached = setup.iteration
        """By the colony that is furthest behind."""

    def run(self, until: int) -> None:
        """Work toward `until` for one slice of time."""
        colonies, seconds = self._colonies, _SLICE_SECONDS * min(len(self._reached), _MAX_SLICES)
        for colony, reached, improvements in colonies.run_ahead(until, seconds):
            self.iterations += reached - self._reached[colony]
            self._reached[colony] = reached
            finds = self._unreported.setdefault(colony, [])
            for iteration, length in improvements:
                finds.append((iteration, length, colonies.tour_at(colony, iteration)[1]))
        self.reached = min(self._reached.values(), default=until)

    def report(self) -> None:
        for colony, finds in self._unreported.items():
            revision, reached = self._revision[colony], self._reached[colony]
            self._outbox.append(m.Report(colony, revision, reached, tuple(finds)))
        self._unreported.clear()

    def settle(self, final: int) -> None:
        for iteration, colony, arcs in self._colonies.take_arc_counts(final):
            self._outbox.append(m.Counts(colony, iteration, arcs))
        self._colonies.forget(final)

    def migrant(self, order: m.Publish) -> m.Migrant:
        _, tour = self._colonies.tour_at(order.colony, order.iteration)
        return m.Migrant(order.iteration, order.colony, tour)

    def accept(self, order: m.Accept, tour: bytes) -> None:
        iteration, colony = order.iteration, order.colony
        self._colonies.accept(colony, iteration, tour, order.length)
        self._reached[colony] = self._revision[colony] = self.reached = iteration
        self._unreported.pop(colony, None)

    def change(self, order: m.Change) -> None:
        self.settle(order.iteration)
        self._unreported.clear()
        self._colonies.change(Edit.from_bytes(order.edit))
        for colony in self._reached:
            length, tour = self._colonies.tour_at(colony, order.iteration)
            self._outbox.append(m.Repaired(colony, order.iteration, length, tour))

    def save(self, order: m.Save) -> None:
        self.settle(order.iteration)
        for colony in self._reached:
            state = self._colonies.snapshot(colony, order.iteration)
            self._outbox.append(m.Snapshot(colony, order.number, state))

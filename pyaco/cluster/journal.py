"""All that rebuilding a colony takes: a checkpoint, and the orders that shaped it since."""

from collections.abc import Collection
from dataclasses import dataclass, field

from pyaco._core import Costs, Parameters
from pyaco.cluster.messages import Accept, Change, Message, ProtocolError, Save, Setup, Snapshot


@dataclass
class _Checkpoint:
    number: int
    iteration: int
    costs: Costs
    snapshots: dict[int, bytes] = field(default_factory=dict)


class Journal:
    def __init__(self, costs: Costs, parameters: Parameters, mu: int) -> None:
        self.orders: list[Accept | Change | Save] = []
        self._parameters = parameters.to_bytes()
        self._mu = mu
        self._whole = _Checkpoint(0, 0, costs)
        self._partial: _Checkpoint | None = None

    def begin_checkpoint(self, iteration: int, costs: Costs) -> Save | None:
        """The order for all workers, unless a checkpoint is under way or nothing is new."""
        if self._partial or iteration == self._whole.iteration:
            return None
        self._partial = _Checkpoint(self._whole.number + 1, iteration, costs)
        save = Save(iteration, self._partial.number)
        self.orders.append(save)
        return save

    def note_snapshot(self, snapshot: Snapshot) -> None:
        if snapshot.number <= self._whole.number:
            return
        partial = self._partial
        if partial is None or snapshot.number != partial.number or not snapshot.state:
            raise ProtocolError("a snapshot is empty or was not ordered")
        partial.snapshots[snapshot.colony] = snapshot.state
        if len(partial.snapshots) == self._mu:
            place = [type(order) for order in self.orders].index(Save)
            del self.orders[: place + 1]
            self._whole, self._partial = partial, None

    def replay(self, colonies: Collection[int], threads: int) -> list[Message]:
        """The orders that make any worker the holder of `colonies`."""
        base = self._whole
        snapshots = tuple((colony, base.snapshots.get(colony, b"")) for colony in colonies)
        return [
            Setup(base.iteration, base.costs.to_bytes(), self._parameters, threads, snapshots),
            *(o for o in self.orders if not isinstance(o, Accept) or o.colony in colonies),
        ]

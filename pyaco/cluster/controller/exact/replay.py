"""What it takes to rebuild a colony or resume a run: snapshots, and the orders since."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from pyaco._core import Costs
from pyaco.cluster.protocol.messages import Accept, Change, ProtocolError, Save, Snapshot
from pyaco.colonies.recorder import EnvironmentRecord


@dataclass
class SnapshotSet:
    """Snapshots of all colonies at one final iteration, before any change there."""

    number: int
    iteration: int
    costs: Costs
    snapshots: dict[int, bytes] = field(default_factory=dict)


class ReplayLog:
    """The latest complete snapshots, called the base, and the orders since."""

    def __init__(self, base: SnapshotSet, mu: int) -> None:
        self.orders: list[Accept | Change | Save] = []
        self._mu = mu
        self.base = base
        self._partial: SnapshotSet | None = None

    def begin_base(self, iteration: int, costs: Costs) -> Save | None:
        """The order for all workers, unless a base is under way or nothing is new."""
        if self._partial or iteration == self.base.iteration:
            return None
        self._partial = SnapshotSet(self.base.number + 1, iteration, costs)
        save = Save(iteration, self._partial.number)
        self.orders.append(save)
        return save

    def note_snapshot(self, snapshot: Snapshot) -> bool:
        """True if it completes a new base."""
        if snapshot.number <= self.base.number:
            return False
        partial = self._partial
        if partial is None or snapshot.number != partial.number or not snapshot.state:
            raise ProtocolError("a snapshot is empty or was not ordered")
        partial.snapshots[snapshot.colony] = snapshot.state
        if len(partial.snapshots) == self._mu:
            place = [type(order) for order in self.orders].index(Save)
            del self.orders[: place + 1]
            self.base, self._partial = partial, None
        return self._partial is None

    def orders_for(self, colonies: Collection[int]) -> list[Accept | Change | Save]:
        """Those that bring `colonies` from the base up to date."""
        return [x for x in self.orders if not isinstance(x, Accept) or x.colony in colonies]


class AcceptedMigrant(NamedTuple):
    """As a checkpoint stores it, whatever form the protocol's Accept takes."""

    iteration: int
    receiver: int
    sender: int
    length: int
    tour: bytes


class State(NamedTuple):
    """What a checkpoint holds. The annotations are its schema: to change them is a new format."""

    iteration: int
    seconds: float
    environments: tuple[EnvironmentRecord, ...]
    best_so_far: tuple[tuple[int, bytes], ...]
    """Each colony's length and tour at `iteration`."""
    base_iteration: int
    snapshots: tuple[tuple[int, bytes], ...]
    migrants: tuple[AcceptedMigrant, ...]
    """Those accepted since the snapshots."""
    branching: tuple[tuple[int, float], ...]

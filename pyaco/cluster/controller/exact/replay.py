"""What it takes to rebuild a colony or resume a run: snapshots, and the orders since."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from pyaco._core import Costs
from pyaco.cluster.protocol.messages import (
    Accept,
    Change,
    Message,
    ProtocolError,
    Save,
    Setup,
    Snapshot,
)
from pyaco.colonies.job import Job

EnvironmentRecord = tuple[
    int,
    tuple[int, ...],
    tuple[tuple[int, int, int], ...],
    tuple[tuple[int, int, int, int], ...],
    tuple[tuple[int, float], ...],
    bytes,
]
"""One environment: its last iteration so far, the repaired lengths (none in the first), the
improvements, migrations and diversity as the recorder takes them, and the best tour."""


@dataclass
class SnapshotSet:
    """Snapshots of all colonies at one final iteration, before any change there."""

    number: int
    iteration: int
    costs: Costs
    snapshots: dict[int, bytes] = field(default_factory=dict)


class ReplayLog:
    """The latest complete snapshots, called the base, and the orders since."""

    def __init__(self, base: SnapshotSet, job: Job) -> None:
        self.orders: list[Accept | Change | Save] = []
        self._parameters = job.parameters.to_bytes()
        self._mu, self._on_migrant = job.mu, job.settings.on_migrant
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

    def replay(self, colonies: Collection[int], threads: int) -> list[Message]:
        """The orders that make any worker the owner of `colonies`."""
        base = self.base
        snapshots = tuple((colony, base.snapshots.get(colony, b"")) for colony in colonies)
        costs = base.costs.to_bytes()
        return [
            Setup(base.iteration, costs, self._parameters, threads, snapshots, self._on_migrant),
            *(o for o in self.orders if not isinstance(o, Accept) or o.colony in colonies),
        ]


class State(NamedTuple):
    """What a checkpoint holds. The annotations are its schema: to change them is a new format."""

    iteration: int
    seconds: float
    environments: tuple[EnvironmentRecord, ...]
    best_so_far: tuple[tuple[int, bytes], ...]
    """Each colony's length and tour at `iteration`."""
    base_iteration: int
    snapshots: tuple[tuple[int, bytes], ...]
    accepts: tuple[tuple[int, int, int, int, bytes], ...]
    """The Accept orders since the snapshots."""
    branching: tuple[tuple[int, float], ...]

"""What a worker's tasks have in common."""

from typing import Protocol

from pyaco._core import Colonies, Costs, Parameters
from pyaco.cluster.protocol import messages as m


class Links(Protocol):
    """A worker's ways out. Any frame may be lost, late or repeated."""

    def send(self, frame: bytes) -> None: ...
    def publish(self, frame: bytes) -> None: ...
    def subscribe(self, wanted: m.Subscribe) -> None: ...
    def warn(self, text: str) -> None: ...


class WorkerMode:
    """A worker's task from one setup to the next. This one, before the first, is to do nothing."""

    awaited: m.Accept | None = None
    """The order that holds up the rest, for want of its tour."""
    eager = False
    """Whether neighbours' tours are wanted as they come."""

    @property
    def iterations(self) -> int:
        return 0

    def take(self, message: m.Message) -> None:
        raise m.ProtocolError(f"a {type(message).__name__} message is no order now")

    def receive_migrant(self, migrant: m.Migrant) -> None:
        pass

    def request_relay(self) -> None:
        """Stop counting on the sender of the awaited tour, and ask the controller for it."""

    def tick(self) -> None:
        pass

    def work(self) -> bool:
        """Do one slice of work. True if there is more to do without a further frame."""
        return False


def restore_colonies(setup: m.Setup) -> Colonies:
    costs, parameters = Costs.from_bytes(setup.costs), Parameters.from_bytes(setup.parameters)
    colonies = Colonies(costs, parameters, setup.threads)
    for colony, snapshot in setup.snapshots:
        if snapshot:
            colonies.restore(colony, snapshot)
        else:
            colonies.found(colony)
    return colonies

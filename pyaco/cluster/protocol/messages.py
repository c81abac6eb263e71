"""Every message of the protocol. docs/developers/protocol.md tells when each is sent.

The annotations are the schema: the codec checks each field against them.
"""

from typing import NamedTuple

Discovery = tuple[int, int, bytes]
"""(iteration, length, tour) of an improvement by a colony's own ants."""
Publisher = tuple[str, str]
"""(address, password) of the socket where a worker publishes tours. No password means CURVE."""
BestUpdate = tuple[int, int, int, bytes]
"""(colony, source, length, tour) of a better tour. The source is the colony itself, or a sender."""


class ProtocolError(ValueError):
    """A message of the wrong size or shape, or one that makes no sense."""


# From a worker to the controller.


class Hello(NamedTuple):
    version: str
    publisher: Publisher


class Failed(NamedTuple):
    reason: str


class SpeedReport(NamedTuple):
    """`cores` is the CPU that it gets. `speed` is in iterations a second, and 0 until measured."""

    cores: float
    speed: float
    round_trip: float


class Notice(NamedTuple):
    text: str


class Ready(NamedTuple):
    """All that follows is about the colonies of the setup that this answers."""


class Report(NamedTuple):
    """Provisional work, which knows of all migrants up to the iteration `revision`.

    One with no work, where `reached` is `revision`, answers a Change with the repaired tour.
    """

    colony: int
    revision: int
    reached: int
    discoveries: tuple[Discovery, ...]


class Counts(NamedTuple):
    colony: int
    iteration: int
    arcs: bytes


class Snapshot(NamedTuple):
    colony: int
    number: int
    state: bytes


class Missing(NamedTuple):
    colony: int
    iteration: int


class FreeReport(NamedTuple):
    """Work at free pace since the last report, summed over the worker's colonies."""

    environment: int
    iterations: int
    updates: tuple[BestUpdate, ...]


class Bred(NamedTuple):
    """A solver's colony has done `iteration`, which gave the `champion` unless that is empty."""

    environment: int
    colony: int
    iteration: int
    champion: bytes


# From the controller to a worker. Each order's `iteration` is final.


class FreePace(NamedTuple):
    """`links` gives each sender's receivers among the worker's colonies."""

    environment: int
    tours: tuple[tuple[int, int, bytes], ...]
    links: tuple[tuple[int, tuple[int, ...]], ...]
    interval: int
    report_every: int


class Setup(NamedTuple):
    """Replaces all that the worker holds. An empty snapshot founds the colony."""

    iteration: int
    costs: bytes
    parameters: bytes
    threads: int
    snapshots: tuple[tuple[int, bytes], ...]
    on_migrant: str
    free_pace: FreePace | None = None


class BreederSetup(NamedTuple):
    """A Setup for the populations of `solve` and `track`. It names no colonies yet."""

    costs: bytes
    seed: int
    threads: int


class Breed(NamedTuple):
    """Make the `edit` unless it is empty, and breed these colonies and no others.

    Each is (colony, populations finished, iterations that they took). `ends` are those of a path,
    with -1 for a free one, and none of a round trip. The last populations are to end within
    `seconds`, which may be infinite.
    """

    environment: int
    edit: bytes
    ends: tuple[int, ...]
    seconds: float
    colonies: tuple[tuple[int, int, int], ...]


class Advance(NamedTuple):
    """A report is wanted at `due`, and another at `until`."""

    iteration: int
    due: int
    until: int


class Publish(NamedTuple):
    iteration: int
    colony: int


class Accept(NamedTuple):
    """An empty `tour` is to come from the sender."""

    iteration: int
    colony: int
    sender: int
    length: int
    tour: bytes


class Change(NamedTuple):
    iteration: int
    edit: bytes


class Save(NamedTuple):
    iteration: int
    number: int


class Subscribe(NamedTuple):
    """The publishers to connect to, and the colonies to subscribe to."""

    publishers: tuple[Publisher, ...]
    senders: tuple[int, ...]


# From worker to worker, or relayed by the controller.


class Migrant(NamedTuple):
    """At exact pace the sender's `iteration` names it alone, and `environment` is 0."""

    iteration: int
    sender: int
    length: int
    tour: bytes
    environment: int = 0


Order = Advance | Publish | Accept | Change | Save
WorkerMessage = (
    Hello
    | Failed
    | Report
    | Counts
    | Snapshot
    | Missing
    | SpeedReport
    | Notice
    | Ready
    | FreeReport
    | Bred
)
AnySetup = Setup | BreederSetup
Message = WorkerMessage | Order | AnySetup | Breed | Subscribe | Migrant

KINDS: tuple[type[Message], ...] = (
    *(Hello, Failed, Report, Counts, Snapshot, Missing),
    *(Setup, Advance, Publish, Accept, Change, Save, Subscribe, Migrant),
    *(SpeedReport, Notice, Ready, FreeReport),
    *(BreederSetup, Breed, Bred),
)
"""A message's tag is its place here. Hello and Failed keep tag and shape in every version."""

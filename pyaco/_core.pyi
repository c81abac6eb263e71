"""Types of the Rust extension.

Cities are slots 0..n-1, and a tour is bytes: its slots as little-endian u32. Lengths of type int
order as the true ones do, and `Costs.lengths` gives their values. Iterations count from 1 over the
whole run, and "at iteration t" means with t iterations done. Bad arguments raise ValueError. Only
the functions that take or give arrays import numpy.
"""

from collections.abc import Callable, Sequence
from typing import Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "MAX_CITIES",
    "MAX_MAGNITUDE",
    "MAX_MATRIX_CITIES",
    "Acceptance",
    "Breeders",
    "Colonies",
    "Costs",
    "Edit",
    "Lengths",
    "MigrationPolicy",
    "MigrationSchedule",
    "Parameters",
    "Paths",
    "Round",
    "Solver",
    "Steps",
    "__version__",
    "diversity_and_branching",
    "reslot",
]

__version__: str
MAX_CITIES: int
MAX_MATRIX_CITIES: int
MAX_MAGNITUDE: float
"""The largest absolute value of a coordinate or a finite cost."""

def reslot(
    size: int, removed: Sequence[int], added: int
) -> tuple[list[int], list[tuple[int, int]]]:
    """Where an edit puts cities: the slots of the added ones, and (from, to) of those it moves.

    The k-th city added takes the slot of the k-th removed, and further ones are appended. Where
    the problem shrinks, its last cities move into the slots left empty.
    """

def diversity_and_branching(arc_counts: Sequence[bytes]) -> tuple[float, float]:
    """Total diversity and λ-branching of one iteration, from every colony's arc counts."""

@final
class Edit:
    """A change in terms of slots."""

    def __new__(
        cls,
        removed: Sequence[int],
        added: Sequence[Sequence[float]],
        arcs: Sequence[tuple[int, int, float]],
    ) -> Self:
        """`added` holds coordinates, or an empty sequence for each city added to a matrix.

        `arcs` names slots as they are after the edit, and sets both directions of a symmetric
        problem; `inf` closes an arc. A city added to a matrix has only the arcs given here.
        """
    def to_bytes(self) -> bytes: ...
    @staticmethod
    def from_bytes(data: bytes) -> Edit: ...

@final
class Lengths:
    @property
    def unit(self) -> float | None:
        """The step of fixed point; None where the costs' spread calls for floating point."""
    def value(self, length: int) -> float:
        """In the problem's own terms, with a large finite cost for each closed arc."""

@final
class Paths:
    def passed(self, origin: int, destination: int) -> list[int]:
        """The cities between the ends of the cheapest way. Empty if there is no way."""

@final
class Costs:
    """The cost of every arc."""

    @staticmethod
    def from_coordinates(points: NDArray[np.float64], metric: str) -> Costs:
        """`metric` is "plane" or "space" (not rounded), "sphere" (latitude, longitude; kilometres)
        or TSPLIB's EUC_2D, EUC_3D, CEIL_2D, MAN_2D, MAN_3D, MAX_2D, MAX_3D, ATT, GEO or GEOM.
        """
    @staticmethod
    def from_matrix(matrix: NDArray[np.float64], symmetric: bool) -> Costs:
        """`inf` is a closed arc. The diagonal is ignored."""
    @staticmethod
    def from_bytes(data: bytes) -> Costs: ...
    def to_bytes(self) -> bytes: ...
    @property
    def size(self) -> int: ...
    @property
    def symmetric(self) -> bool: ...
    @property
    def metric(self) -> str | None:
        """None for a matrix."""
    @property
    def unit(self) -> float:
        """What one step of a fixed-point length is worth: a power of two, which edits may alter."""
    def lengths(self) -> Lengths:
        """How colonies hold lengths under these costs. The first call scans a matrix."""
    def keep_to_fixed_point(self) -> None:
        """Hold lengths in fixed point from now on, whatever the spread of the costs."""
    def coordinates(self) -> NDArray[np.float64] | None: ...
    def matrix(self) -> NDArray[np.float64]:
        """All n × n true costs. Refused past MAX_MATRIX_CITIES."""
    def overrides(self) -> list[tuple[int, int, float]]:
        """The arcs of a coordinate problem whose costs an edit has set."""
    def cost(self, origin: int, destination: int) -> float: ...
    def shortest_paths(self, threads: int) -> tuple[Costs, Paths]:
        """The cheapest ways through any cities, of up to MAX_MATRIX_CITIES. Signals break in."""
    def check_tour(self, tour: bytes, length: int) -> None:
        """Refuses what is no round trip, or not of this length as colonies hold it."""
    def length(self, tour: bytes, closed: bool = True) -> float:
        """The true length of a round trip or a path; `inf` over a closed arc. Checks the tour."""
    def copy(self) -> Costs:
        """Cheap: the data is shared until one of the two is edited."""
    def apply(self, edit: Edit) -> None:
        """Edit in place. A refused edit changes nothing."""

@final
class Parameters:
    """What every colony of a run shares."""

    def __new__(
        cls,
        *,
        ants: int,
        alpha: float,
        beta: float,
        rho: float,
        candidates: int,
        seed: int,
        diversity_every: int = 0,
        local_search: bool = False,
        algorithm: str = "mmas",
        q0: float = 0.0,
        restart: int = 0,
        reset_on_change: bool = False,
    ) -> Self:
        """Limits: 1..10,000 ants, alpha 0..10, beta 0..20, rho 1e-6..1, 1..256 candidates and a
        seed of 64 bits. "mmas" may restart and reset; "merge" too, and it must restart; "paco",
        "eiaco", "riaco" and "lk" do neither.
        """
    def to_bytes(self) -> bytes: ...
    @staticmethod
    def from_bytes(data: bytes) -> Parameters: ...

@final
class MigrationSchedule:
    """When a colony sends."""

    def __new__(cls, interval: int) -> Self:
        """Whenever `interval` divides the iteration; with 0, whenever it has improved its tour."""
    @staticmethod
    def of_records() -> MigrationSchedule:
        """Whenever it has found a tour shorter than any held before, and none is shorter now."""
    def is_due(self, after: int, through: int, improved: bool) -> bool:
        """Whether it sends in some iteration after `after`, up to `through`."""
    def next_send(self, change: int) -> int:
        """The first iteration, from `change` on, in which a tour that changed there is sent."""

@final
class Acceptance:
    """What a receiver does with the tours sent to it."""

    def __new__(cls, name: str) -> Self:
        """One of "replace", "deposit" and "recombine"."""
    def admits(self, migrant: int, best_so_far: int) -> bool:
        """Whether a migrant can matter. `best_so_far` is the length of the receiver's tour."""
    @property
    def replaces_best(self) -> bool:
        """Whether an accepted migrant also becomes the best-so-far tour."""
    @property
    def recombines(self) -> bool:
        """Whether what is accepted is the child of the migrant and the receiver's tour."""

@final
class Round:
    """The colonies after the search of one iteration, and before any acceptance."""

    @property
    def iteration(self) -> int: ...
    @property
    def lengths(self) -> list[int]: ...
    @property
    def improved(self) -> list[int]: ...
    @property
    def shortest_before(self) -> int | None:
        """Of all lengths held before this iteration."""
    def tour(self, colony: int) -> bytes: ...

@final
class MigrationPolicy:
    """Who sends to whom and when, and what the receiver does."""

    def __new__(
        cls, receivers: Sequence[Sequence[int]], schedule: MigrationSchedule, acceptance: Acceptance
    ) -> Self:
        """Colony i sends to `receivers[i]`."""
    @staticmethod
    def asking(
        ask: Callable[[Round], Sequence[tuple[int, int]]],
        colonies: int,
        every: int | None,
        acceptance: Acceptance,
    ) -> MigrationPolicy:
        """`ask` gives the (sender, receiver) pairs of each iteration in which a colony improved, or
        that `every` divides. What it raises comes out of the call that used the policy.
        """
    def first_migration(
        self,
        costs: Costs,
        best_so_far: Sequence[tuple[int, bytes]],
        discoveries: Sequence[tuple[int, int, int, bytes]],
        after: int,
        through: int,
    ) -> tuple[int, list[tuple[int, int, tuple[int, bytes] | None]]]:
        """The first iteration after `after` in which something is accepted; or else `through`.

        `best_so_far` has each colony's length and tour at `after`, where an empty tour is none yet.
        `discoveries` are the later (iteration, colony, length, tour), in order. Also gives each
        (sender, receiver, child) accepted there, ordered by receiver. A child is the length and
        tour that a recombination gave, and None where the sender's own tour is accepted.
        """

@final
class Steps:
    """What happened in a call of `Colonies.run_in_step`, in order of iteration.

    Another thread may read it during the call. While a strategy is asked, it has all but the
    migrations of that iteration.
    """

    def __new__(cls) -> Self: ...
    @property
    def iteration(self) -> int:
        """The iteration reached."""
    @property
    def improvements(self) -> list[tuple[int, int, int]]:
        """(iteration, colony, length), of tours that a colony found itself."""
    @property
    def migrations(self) -> list[tuple[int, int, int, int]]:
        """(iteration, sender, receiver, the length accepted)."""
    @property
    def diversity(self) -> list[tuple[int, float]]: ...
    @property
    def branching(self) -> list[tuple[int, float]]: ...

@final
class Colonies:
    """The colonies that one process holds, all in one environment. Long calls release the GIL.

    Use one object from one thread at a time.
    """

    def __new__(cls, costs: Costs, parameters: Parameters, threads: int) -> Self:
        """Starts with no colonies. Later edits of `costs` do not reach it."""
    def found(self, colony: int) -> None:
        """Start a colony at iteration 0."""
    def restore(self, colony: int, snapshot: bytes) -> None:
        """Take on, or replace, a colony from a snapshot made in this environment."""
    def snapshot(self, colony: int, iteration: int) -> bytes:
        """The colony at `iteration`, with any migrant accepted there. Work done ahead is kept."""
    def change(self, edit: Edit) -> None:
        """Move every colony, at the iteration it has reached, to the next environment.

        All earlier history is dropped, so take the arc counts first.
        """
    def iteration(self, colony: int) -> int: ...
    def best_length(self, colony: int) -> int | None:
        """At the iteration reached. None before the first."""
    def best_tour(self, colony: int) -> bytes | None: ...
    def run_in_step(
        self, policy: MigrationPolicy, until: int, seconds: float, steps: Steps | None = None
    ) -> Steps:
        """Iterate and migrate colonies 0..mu-1, up to `until` or for about `seconds`.

        It fills in `steps`, or else new ones.
        """
    def run_ahead(self, until: int, seconds: float) -> list[tuple[int, int, list[tuple[int, int]]]]:
        """Iterate each colony alone, keeping its history, up to `until` or for about `seconds`.

        Gives (colony, iteration reached, [(iteration, length) of each improvement]) for the
        colonies that were short of `until`. Each does at least one iteration.
        """
    def tour_at(self, colony: int, iteration: int) -> tuple[int, bytes]:
        """The length and tour held at `iteration`, before any migrant accepted there.

        Where the history starts at `iteration` (a restore, a change), the tour it starts with.
        """
    def accept(
        self, colony: int, iteration: int, tour: bytes, length: int, acceptance: Acceptance
    ) -> None:
        """Accept a migrant at `iteration`, and drop all work done past it.

        Refused, with nothing changed, unless it is a tour, of that length, and shorter than the
        tour held then.
        """
    def skip_to(self, colony: int, iteration: int, tour: bytes, length: int) -> None:
        """Move on to `iteration` without the work, and take this tour as a migrant and the best."""
    def receive(
        self, colony: int, tour: bytes, length: int, acceptance: Acceptance
    ) -> tuple[int, bytes] | None:
        """Apply the rule to a migrant at the iteration reached, and give what was accepted."""
    def forget(self, iteration: int) -> None:
        """Free the history before `iteration`. That one and later ones stay within reach."""
    def take_arc_counts(self, through: int) -> list[tuple[int, int, bytes]]:
        """Hand over (iteration, colony, counts) of the measured iterations up to `through`."""

_Shape: TypeAlias = tuple[bool, int | None, int | None]
"""(path, start, end)"""

@final
class Solver:
    """Iterated Lin–Kernighan and populations that trade edges, for a problem that may change.

    In an iteration each colony's working tour is kicked, and later its population is bred; the best
    tour takes from both by crossover. Long calls release the GIL.
    """

    def __new__(
        cls,
        costs: Costs,
        *,
        colonies: int,
        seed: int,
        threads: int,
        path: bool = False,
        start: int | None = None,
        end: int | None = None,
        initial: bytes | None = None,
        free_pace: bool = False,
    ) -> Self:
        """Quick at any size: `search` does the setting up, and there is always a tour.

        A `path` does not return, and only a path takes an `end`. With neither end fixed, both are
        free. `initial` gets the cities that it lacks, and is rotated, or its ends are moved, to fit
        `start` and `end`. At `free_pace` the clock shares out the work, and each thread breeds one
        population.
        """
    def search(
        self, seconds: float, iterations: int | None = None, target: float | None = None
    ) -> bool:
        """Go on for `seconds`. True once `iterations` are done in all, the length is at most
        `target`, or the tour is optimal. It returns early while it is `waiting`. At exact pace, how
        the time is cut into calls never changes the result.
        """
    def set_horizon(self, seconds: float) -> None:
        """At free pace, have the last populations end within this time."""
    def apply(self, edit: Edit, shape: _Shape | None = None) -> None:
        """Edit the costs and repair the tour. Without a new `shape`, removing a fixed end is
        refused, unless the edit's k-th added city takes the place of that k-th removed. A refused
        edit changes nothing.
        """
    def penalise_changes(self, following: bytes, surcharge: float) -> None:
        """Until the next edit, each leg counts `surcharge` more in the search, unless it leads from
        a city to the one `following` it. A number that is no city's stands for none.
        """
    def delegate(self, colonies: Sequence[int]) -> None:
        """Leave these colonies' populations to Breeders elsewhere, and breed all others here."""
    def breeding_progress(self, colony: int) -> tuple[int, int]:
        """The colony's finished populations, and the iterations that they took."""
    def deliver(self, colony: int, iteration: int, champion: bytes) -> None:
        """Take what `Breeders.advance` gave, for the problem as it stands."""
    @property
    def waiting(self) -> bool:
        """Whether the search cannot go on without a delivery."""
    @property
    def shape(self) -> _Shape: ...
    @property
    def colonies(self) -> int: ...
    @property
    def seed(self) -> int: ...
    @property
    def free_pace(self) -> bool: ...
    @property
    def iteration(self) -> int: ...
    @property
    def optimal(self) -> bool:
        """Whether the tour is proven shortest, which happens on the smallest problems only."""
    @property
    def costs(self) -> Costs:
        """A cheap copy. While it lives, the next edit has to copy the data."""
    def best(self) -> tuple[float, bytes]:
        """The true length (`inf` over a closed arc) and the tour, from `start` if there is one.

        Cities at one place stand side by side wherever that costs nothing.
        """

@final
class Breeders:
    """The populations of some of a Solver's colonies, in any process."""

    def __new__(
        cls, costs: Costs, shape: _Shape, *, seed: int, threads: int, horizon: float | None = None
    ) -> Self:
        """With a `horizon`, the last populations end within so many seconds."""
    def hold(self, colonies: Sequence[tuple[int, int, int]]) -> None:
        """Breed these and no others. Each is a colony with its `Solver.breeding_progress`."""
    def advance(self, seconds: float) -> list[tuple[int, int, bytes]]:
        """(colony, iteration, champion) for each population that ended, and then each colony's
        last iteration with no champion.
        """

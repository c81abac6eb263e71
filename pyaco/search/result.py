"""What a search reports: while it runs, and when it is over."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from pyaco.search.settings import Settings

if TYPE_CHECKING:
    from pyaco.problem.problem import CityId

Curve = tuple[tuple[int, float], ...]
"""(iteration, value) pairs in order of iteration."""


@dataclass(frozen=True)
class Progress:
    """The state of a search. Environments and iterations count from 1."""

    environment: int
    environments: int
    iteration: int
    iterations: int
    best_length: float | None
    """The shortest in this environment; None before the first iteration."""
    migrations: int
    seconds: float

    @property
    def seconds_left(self) -> float | None:
        """An estimate from the pace so far."""
        if not self.iteration:
            return None
        return self.seconds * (self.iterations - self.iteration) / self.iteration


class Migration(NamedTuple):
    """A tour that its receiver accepted. Colonies count from 0."""

    iteration: int
    sender: int
    receiver: int
    length: float


@dataclass(frozen=True)
class Environment:
    """The search between two changes."""

    first_iteration: int
    last_iteration: int
    best_length: float
    """The best before change: the length of `best_tour`, and `inf` if it uses a closed arc."""
    offline_performance: float
    best_tour: list[CityId] = field(repr=False)
    cities: tuple[CityId, ...] = field(repr=False)
    coordinates: tuple[tuple[float, ...], ...] | None = field(repr=False)
    """In the order of `cities`; None for a matrix."""
    added: tuple[CityId, ...] = field(repr=False)
    """By the change that began this environment. A city that moved is also in `removed`."""
    removed: tuple[CityId, ...] = field(repr=False)
    curves: tuple[Curve, ...] = field(repr=False)
    """For each colony, the iterations after which it held a new length.

    A point just before `first_iteration` is the tour that it repaired at the change.
    """


@dataclass(frozen=True)
class Result:
    """A whole run. Two results are equal if they differ only in how they were computed."""

    instance: str
    offline_performance: float | None
    """The mean over all iterations of the shortest length held since the last change.

    None if the run was stopped before its first iteration.
    """
    iterations: int
    interrupted: bool
    search_seconds: float = field(compare=False)
    settings: Settings = field(repr=False)
    environments: tuple[Environment, ...] = field(repr=False)
    migrations: tuple[Migration, ...] = field(repr=False)
    diversity: Curve = field(repr=False)
    links: tuple[tuple[int, int], ...] = field(repr=False)
    """The topology, as (sender, receiver)."""
    metric: str | None = field(repr=False)
    """How costs follow from coordinates; None for a matrix."""
    instance_hash: str = field(repr=False)
    version: str = field(repr=False, compare=False)
    resumed_from_iteration: int = field(default=0, repr=False, compare=False)
    pace: str = field(default="exact", repr=False)

    @property
    def repeatable(self) -> bool:
        """Whether the same settings give this result again, which at free pace they do not."""
        return self.pace == "exact"

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        from pyaco.search.result_format import summary

        return summary(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole run, as `--out` does. The file is replaced in one step or not at all."""
        from pyaco.search.result_format import save

        save(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Result:
        """Read a saved run. Any other file is an InputError."""
        from pyaco.search.result_loading import load

        return load(path)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` holds what was found up to then."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

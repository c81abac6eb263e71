"""Everything that determines a result, with its default, its limits and its explanation."""

# ruff: noqa: RUF009 (`_setting` only wraps `field`)

import inspect
import os
import re
from dataclasses import Field, dataclass, field, fields
from typing import Any

from pyaco.errors import InputError
from pyaco.search.limits import ITERATIONS, SEEDS, Range, Switch
from pyaco.search.topology import check_schedule, check_topology

DEFAULT_INSTANCE = "random:200"
LIVE = "-"
"""As `changes`: they arrive during the run."""
DEFAULT_ENVIRONMENTS = 10
ITERATIONS_PER_CITY = 10


def _setting(default: object, metavar: str, text: str, limits: Range | Switch | None = None) -> Any:
    return field(default=default, metadata={"metavar": metavar, "help": text, "limits": limits})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `run` and `orchestrate`: everything that determines a result.

    It is immutable, and takes each attribute as a keyword argument. The defaults are the paper's.
    The numbers of threads and workers are not settings, since they cannot change a result.

    Attributes:
        {attributes}

    Raises:
        InputError: A value is of the wrong type or outside its limits.
    """

    mu: int = _setting(4, "N", "The number of colonies, μ.", Range(int, 1, 1024))
    topology: str | os.PathLike[str] = _setting(
        "compl",
        "NAME|FILE",
        "Where a colony sends its best tour: pir (nowhere: parallel independent runs), ring (to "
        "the next), cube (along a hypercube; μ must be a power of two), compl (to all others), or "
        "a file with one 'sender receiver' link a line, counting colonies from 0.",
    )
    schedule: str | int = _setting(
        "automatic",
        "NAME|N",
        "When a colony sends: automatic (whenever its ants improve its best tour), short (every "
        "f/100 iterations), long (every f/10), or every N iterations.",
    )
    magnitude: float = _setting(
        0.1,
        "M",
        "The magnitude m of a change: the share of the cities swapped for spare ones, or of the "
        "arcs whose costs get noise. With 0, nothing changes.",
        Range(float, 0, 1),
    )
    vary: str | None = _setting(
        None,
        "cities|costs",
        "What a generated change alters: cities (some are swapped for spare ones, which needs "
        "coordinates) or costs (some get normal noise with σ = 0.2 × the original cost). By "
        "default cities, and costs for a matrix.",
    )
    frequency: int | None = _setting(
        None,
        "N",
        "The frequency f: iterations in one environment. By default "
        f"{ITERATIONS_PER_CITY} for each city.",
        ITERATIONS,
    )
    environments: int | None = _setting(
        None,
        "N",
        f"The number of environments. By default {DEFAULT_ENVIRONMENTS}, or one more than the "
        "number of changes replayed.",
        Range(int, 1, 10_000),
    )
    changes: str | os.PathLike[str] | None = _setting(
        None,
        "FILE",
        "Replay these changes, one JSON object a line, instead of generating any. The magnitude, "
        "what varies and the environment seed then have no effect.",
    )
    seed: int = _setting(0, "N", "The seed of the ants.", SEEDS)
    environment_seed: int = _setting(
        0, "N", "The seed of the changes. Compare strategies on the same one.", SEEDS
    )
    ants: int = _setting(25, "N", "Ants in each colony.", Range(int, 1, 10_000))
    alpha: float = _setting(
        1.0, "X", "α: the weight of the pheromone trail in an ant's choice.", Range(float, 0, 10)
    )
    beta: float = _setting(
        5.0, "X", "β: the weight of nearness, 1/cost, in an ant's choice.", Range(float, 0, 20)
    )
    rho: float = _setting(
        0.8, "X", "ρ: the share of a trail that evaporates in an iteration.", Range(float, 1e-6, 1)
    )
    candidates: int = _setting(
        20, "N", "How many of a city's nearest neighbours an ant chooses among.", Range(int, 1, 256)
    )
    local_search: bool = _setting(
        False,
        "",
        "Improve every ant's tour by Or-opt and Lin-Kernighan moves before the best is chosen. "
        "The paper does not.",
        Switch(),
    )
    diversity_every: int = _setting(
        0,
        "K",
        "Measure the total diversity of all ants in every K-th iteration; 0 is never.",
        ITERATIONS._replace(low=0),
    )

    def __post_init__(self) -> None:
        for setting in fields(self):
            value, limits = getattr(self, setting.name), setting.metadata["limits"]
            if limits is not None and not (value is None and setting.default is None):
                self._normalise(setting.name, limits.check(setting.name, value))
        self._normalise("topology", check_topology(self.topology, self.mu))
        self._normalise("schedule", check_schedule(self.schedule))
        if self.vary not in (None, "cities", "costs"):
            raise InputError(f"vary must be cities or costs, not {self.vary!r:.40}")
        if self.changes is not None:
            if not isinstance(self.changes, str | os.PathLike):
                raise InputError(f"changes must be a file's path, not {self.changes!r}")
            self._normalise("changes", os.fspath(self.changes))

    def _normalise(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)


def _describe(setting: Field[Any]) -> str:
    """An entry of the docstring, from the explanation that `--help` shows too."""
    text, limits = f"{setting.name}: {setting.metadata['help']}", setting.metadata["limits"]
    if isinstance(limits, Range):
        text += f" It is {limits}."
    text += f" Default: {setting.default!r}."
    # Several times as fast as textwrap, and every command pays for it.
    return "\n    ".join(re.findall(r"\S.{0,79}(?= |$)", text))


# Python indents docstrings differently from one version to the next.
Settings.__doc__ = inspect.cleandoc(Settings.__doc__ or "").replace(
    "{attributes}", "\n".join(map(_describe, fields(Settings))).replace("\n", "\n    ")
)

"""What an experiment keeps of each run."""

import hashlib
import json
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from pyaco.colonies.settings import Settings, canonical_values

SETTING_NAMES = tuple(setting.name for setting in fields(Settings))
FIRST_SETTING_NAMES = (
    *("mu", "topology", "schedule", "magnitude", "vary", "frequency", "environments", "changes"),
    *("seed", "environment_seed", "ants", "alpha", "beta", "rho", "candidates", "local_search"),
    "diversity_every",
)
"""Those of format 1. Any other enters a `run_id` only where it is not at its default."""
_DEFAULTS = vars(Settings())


class Hashes(NamedTuple):
    """Of what a run's settings only name. Empty where there is no such thing."""

    instance: str
    links: str
    changes: str
    strategy: str


@dataclass(frozen=True, kw_only=True)
class Row:
    """A finished run. Two rows are equal if they differ only in when and how they were computed.

    Attributes:
        instance: A name for display. Within one Experiment, it stands for one `instance_hash`.
        settings: With `frequency`, `environments` and, unless changes are replayed, `vary` filled
            in. A strategy, and a topology of pairs, are only named.
        offline_performance: The shortest length held after an iteration, as a mean over the run.
        best_before_change: An environment's final best length, as a mean over the environments.
        migrations: How many migrants were accepted.
        mean_diversity: The mean of the measurements, or None if there were none.
        robustness: As in a Result. None without a change, and for a run of pyaco 0.1.0.
        mean_branching: The mean λ-branching factor, where diversity was measured.
        search_seconds: The time that the search took.
        finished_at: UTC, in ISO 8601.
        version: Of the pyaco that did the run.
        instance_hash: Of the instance's content.
        links_hash: Of the links, unless the topology is a built-in one.
        changes_hash: Of the changes, if they came from a file; otherwise empty.
        strategy_hash: Of the strategy's code and data, if there was one; otherwise empty.
        run_id: Names the file of its curves.
    """

    instance: str
    settings: Settings
    offline_performance: float
    best_before_change: float
    migrations: int
    mean_diversity: float | None = None
    robustness: float | None = None
    mean_branching: float | None = None
    search_seconds: float = field(compare=False)
    finished_at: str = field(compare=False)
    version: str = field(compare=False)
    instance_hash: str = field(repr=False)
    links_hash: str = field(default="", repr=False)
    changes_hash: str = field(default="", repr=False)
    strategy_hash: str = field(default="", repr=False)
    run_id: str = field(default="", repr=False, compare=False)

    @property
    def identity(self) -> str:
        """The same for two runs that must give the same result."""
        return identity(self.settings, self.hashes)

    @property
    def hashes(self) -> Hashes:
        """Of the instance, the links, the changes and the strategy."""
        return Hashes(self.instance_hash, self.links_hash, self.changes_hash, self.strategy_hash)


class Failure(NamedTuple):
    """A run that gave no row. The next sweep tries it again.

    Attributes:
        instance: The instance's name.
        settings: With the run's seed.
        error: What went wrong.
        failed_at: UTC, in ISO 8601.
        run_id: That which its row would have.
    """

    instance: str
    settings: Settings
    error: str
    failed_at: str
    run_id: str

    @property
    def label(self) -> str:
        """The instance, and the settings that are not the defaults."""
        usual = Settings()
        values = ((name, getattr(self.settings, name)) for name in SETTING_NAMES)
        named = (f"{name} {value}" for name, value in values if value != getattr(usual, name))
        return ", ".join([self.instance, *named])


def identity(settings: Settings, hashes: Hashes) -> str:
    """The same for two runs that must give the same result. A file counts by its content."""
    values = canonical_values(settings)
    values.update(topology=hashes.links or settings.topology, changes=hashes.changes)
    values.update(strategy=hashes.strategy or settings.strategy)
    kept = {k: v for k, v in values.items() if k in FIRST_SETTING_NAMES or v != _DEFAULTS[k]}
    text = json.dumps([hashes.instance, kept], sort_keys=True)
    # The letter keeps a spreadsheet from taking it for a number.
    return "r" + hashlib.sha256(text.encode()).hexdigest()[:20]


def order(run: Row | Failure) -> tuple[Any, ...]:
    """Sorts by instance, then by the settings, with the seed last."""
    values = (getattr(run.settings, name) for name in SETTING_NAMES if name != "seed")
    comparable = ((type(value).__name__, 0 if value is None else value) for value in values)
    return (run.instance, *comparable, run.settings.seed, run.run_id)

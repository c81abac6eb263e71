"""What an experiment keeps of each run."""

import hashlib
import json
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from pyaco.search.settings import Settings

SETTING_NAMES = tuple(setting.name for setting in fields(Settings))


@dataclass(frozen=True, kw_only=True)
class Row:
    """A finished run. Two rows are equal if they differ only in when and how they were computed.

    Attributes:
        instance: A name for display. Within one Experiment, it stands for one `instance_hash`.
        settings: With `frequency`, `environments` and, unless changes are replayed, `vary` filled
            in.
        offline_performance: The shortest length held after an iteration, as a mean over the run.
        best_before_change: An environment's final best length, as a mean over the environments.
        migrations: How many migrants were accepted.
        mean_diversity: The mean of the measurements, or None if there were none.
        search_seconds: The time that the search took.
        finished_at: UTC, in ISO 8601.
        version: Of the pyaco that did the run.
        instance_hash: Of the instance's content.
        links_hash: Of the links, if the topology came from a file; otherwise empty.
        changes_hash: Of the changes, if they came from a file; otherwise empty.
        run_id: Names the file of its curves.
    """

    instance: str
    settings: Settings
    offline_performance: float
    best_before_change: float
    migrations: int
    mean_diversity: float | None = None
    search_seconds: float = field(compare=False)
    finished_at: str = field(compare=False)
    version: str = field(compare=False)
    instance_hash: str = field(repr=False)
    links_hash: str = field(default="", repr=False)
    changes_hash: str = field(default="", repr=False)
    run_id: str = field(default="", repr=False, compare=False)

    @property
    def identity(self) -> str:
        """The same for two runs that must give the same result."""
        return identity(self.settings, self.instance_hash, self.links_hash, self.changes_hash)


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


def identity(settings: Settings, instance_hash: str, links_hash: str, changes_hash: str) -> str:
    """The same for two runs that must give the same result. A file counts by its content."""
    values = {name: getattr(settings, name) for name in SETTING_NAMES}
    values.update(topology=links_hash or settings.topology, changes=changes_hash)
    text = json.dumps([instance_hash, values], sort_keys=True)
    # The letter keeps a spreadsheet from taking it for a number.
    return "r" + hashlib.sha256(text.encode()).hexdigest()[:20]


def order(run: Row | Failure) -> tuple[Any, ...]:
    """Sorts by instance, then by the settings, with the seed last."""
    values = (getattr(run.settings, name) for name in SETTING_NAMES if name != "seed")
    comparable = ((type(value).__name__, 0 if value is None else value) for value in values)
    return (run.instance, *comparable, run.settings.seed, run.run_id)

"""What a search reports while it runs and when it is over, and the file of a saved run."""

from __future__ import annotations

import itertools
import json
import math
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from pyaco.colonies.settings import Settings
from pyaco.errors import InputError
from pyaco.model.values import CityId
from pyaco.schema import require
from pyaco.system.files import write_atomically

Curve = tuple[tuple[int, float], ...]
"""(iteration, value) pairs in order of iteration."""

FORMAT = "pyaco-run"
FORMAT_VERSION = 2
_READABLE_VERSIONS = (1, FORMAT_VERSION)

_Number = int | float
_Rows = list[list]  # type: ignore[type-arg]
_Records = list[dict]  # type: ignore[type-arg]


@dataclass(frozen=True)
class Progress:
    """The state of a search, as `on_progress` gets it.

    Attributes:
        environment: The environment being searched, counting from 1.
        environments: How many the run has.
        iteration: The iterations done so far, over all environments.
        iterations: How many the run has.
        best_length: The shortest length held in this environment; None before the run's first
            iteration.
        migrations: The tours accepted so far by one colony from another.
        seconds: The time searched so far.
    """

    environment: int
    environments: int
    iteration: int
    iterations: int
    best_length: float | None
    migrations: int
    seconds: float

    @property
    def seconds_left(self) -> float | None:
        """An estimate from the pace so far; None before the first iteration."""
        if not self.iteration:
            return None
        return self.seconds * (self.iterations - self.iteration) / self.iteration


class Migration(NamedTuple):
    """A tour that one colony sent and another accepted.

    Attributes:
        iteration: The iteration after which it was accepted, counting from 1 over the whole run.
        sender: The colony that sent it, counting from 0.
        receiver: The colony that accepted it.
        length: The tour's length; under `recombine`, that of the child.
    """

    iteration: int
    sender: int
    receiver: int
    length: float


@dataclass(frozen=True)
class Environment:
    """The search between two changes.

    Attributes:
        first_iteration: Its first iteration, counting from 1 over the whole run.
        last_iteration: Its last iteration.
        best_length: The best before change: the length of `best_tour`, and `inf` if that uses a
            closed arc.
        offline_performance: The mean, over its iterations, of the shortest length held.
        best_tour: The shortest tour held at its end, as city ids.
        cities: The ids of its cities.
        coordinates: A point for each of `cities`; None for a matrix.
        added: The cities added by the change that began it.
        removed: The cities removed by that change. One that moved is also in `added`.
        curves: For each colony, (iteration, length) whenever it came to hold a new length. A point
            just before `first_iteration` is the tour that it repaired at the change.
    """

    first_iteration: int
    last_iteration: int
    best_length: float
    offline_performance: float
    best_tour: list[CityId] = field(repr=False)
    cities: tuple[CityId, ...] = field(repr=False)
    coordinates: tuple[tuple[float, ...], ...] | None = field(repr=False)
    added: tuple[CityId, ...] = field(repr=False)
    removed: tuple[CityId, ...] = field(repr=False)
    curves: tuple[Curve, ...] = field(repr=False)


@dataclass(frozen=True)
class Result:
    """A whole run, as `run` and `orchestrate` return it.

    Two results are equal if they differ only in `search_seconds`, `version` and
    `resumed_from_iteration`.

    Attributes:
        instance: The problem's name.
        offline_performance: The mean, over all iterations, of the shortest length held since the
            last change; None if the run was stopped before its first iteration.
        iterations: The iterations done, over all environments.
        interrupted: Whether the run was stopped before its end.
        search_seconds: The time searched, without reading and setting up.
        settings: The settings, with the defaults that depend on the problem filled in, and a
            strategy as its name.
        environments: Each Environment that had at least one iteration.
        migrations: Each Migration, in order of iteration.
        diversity: (iteration, total diversity) for every iteration that `diversity_every` chose.
        links: The topology, as (sender, receiver) pairs. With a strategy, those that a migration
            crossed.
        metric: How costs follow from coordinates, such as "EUC_2D"; None for a matrix.
        instance_hash: A SHA-256 of the problem's ids and costs.
        version: The version of pyaco that searched.
        resumed_from_iteration: Where the run went on from a checkpoint; otherwise 0.
        pace: "exact", or "free" if no colony waited for another.
        branching: (iteration, λ-branching factor), for the same iterations as `diversity`.
    """

    instance: str
    offline_performance: float | None
    iterations: int
    interrupted: bool
    search_seconds: float = field(compare=False)
    settings: Settings = field(repr=False)
    environments: tuple[Environment, ...] = field(repr=False)
    migrations: tuple[Migration, ...] = field(repr=False)
    diversity: Curve = field(repr=False)
    links: tuple[tuple[int, int], ...] = field(repr=False)
    metric: str | None = field(repr=False)
    instance_hash: str = field(repr=False)
    version: str = field(repr=False, compare=False)
    resumed_from_iteration: int = field(default=0, repr=False, compare=False)
    pace: str = field(default="exact", repr=False)
    branching: Curve = field(default=(), repr=False)

    @property
    def robustness(self) -> float | None:
        """The mean, over the changes, of min(1, the shortest length just before it / the shortest
        after the next iteration); None without a change.
        """
        shares = []
        for earlier, later in itertools.pairwise(self.environments):
            before = _shortest_after(earlier, earlier.last_iteration)
            after = _shortest_after(later, later.first_iteration)
            shares.append(before / after if after > max(before, 0) else 1.0)
        return math.fsum(shares) / len(shares) if shares else None

    @property
    def repeatable(self) -> bool:
        """Whether the same settings give this result again, which at free pace they do not."""
        return self.pace == "exact"

    def to_dict(self) -> dict[str, Any]:
        """Summarise the run as plain data, without its cities and curves.

        Returns:
            The object that `--json` prints, with None for a best length of `inf`.
        """
        return {
            "offline_performance": self.offline_performance,
            "robustness": self.robustness,
            "search_seconds": self.search_seconds,
            "iterations": self.iterations,
            "interrupted": self.interrupted,
            "resumed_from_iteration": self.resumed_from_iteration,
            "pace": self.pace,
            "repeatable": self.repeatable,
            "version": self.version,
            "instance": self.instance,
            "instance_hash": self.instance_hash,
            "settings": asdict(self.settings),
            "environments": [
                {
                    # JSON has no infinity.
                    "best_length": each.best_length if math.isfinite(each.best_length) else None,
                    "offline_performance": each.offline_performance,
                    "first_iteration": each.first_iteration,
                    "last_iteration": each.last_iteration,
                    "best_tour": list(each.best_tour),
                }
                for each in self.environments
            ],
            "migrations": [
                {"iteration": iteration, "from": sender, "to": receiver, "length": length}
                for iteration, sender, receiver, length in self.migrations
            ],
            "diversity": [list(point) for point in self.diversity],
            "branching": [list(point) for point in self.branching],
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole run as JSON, as `--out` does.

        Args:
            path: The file, which is replaced in one step or not at all.

        Raises:
            OSError: It cannot be written.
        """
        saved = {"format": FORMAT, "format_version": FORMAT_VERSION, **self.to_dict()}
        saved.update(metric=self.metric, links=self.links)
        for entry, environment in zip(saved["environments"], self.environments, strict=True):
            entry.update(
                cities=environment.cities,
                coordinates=environment.coordinates,
                added=environment.added,
                removed=environment.removed,
                curves=environment.curves,
            )
        write_atomically(path, json.dumps(saved, allow_nan=False, separators=(",", ":")) + "\n")

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Result:
        """Read a run that `save` or `--out` wrote.

        Args:
            path: The file.

        Returns:
            A result equal to the one that was saved.

        Raises:
            InputError: The file is unreadable, damaged, of a later format version or no saved run.
        """
        try:
            saved = json.loads(Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is not a saved run, or is damaged: {error}") from None
        if not isinstance(saved, dict) or saved.get("format") != FORMAT:
            raise InputError(f"{path} is not a saved run, which is what --out writes")
        if saved.get("format_version") not in _READABLE_VERSIONS:
            raise InputError(
                f"{path} has format version {saved.get('format_version')!r}, written by pyaco "
                f"{saved.get('version')}; this pyaco reads format versions up to {FORMAT_VERSION}"
            )
        try:
            return _result(saved)
        except KeyError as error:
            raise InputError(f"{path} is damaged: it lacks {error}") from None
        except (TypeError, ValueError) as error:
            raise InputError(f"{path} is damaged: {error}") from None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `run` or `solve`. It is a KeyboardInterrupt that keeps the work done.

    Attributes:
        result: What was found up to then: a Result from `run`, a Solution from `solve`.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def shortest_held(environment: Environment) -> Curve:
    """The steps of the shortest length that any colony has held."""
    steps: dict[int, float] = {}
    shortest = math.inf
    for iteration, length in sorted(point for curve in environment.curves for point in curve):
        if length < shortest:
            steps[iteration] = shortest = length
    return tuple(steps.items())


def _shortest_after(environment: Environment, iteration: int) -> float:
    lengths = (length for curve in environment.curves for at, length in curve if at <= iteration)
    return min(lengths, default=math.inf)


def _result(saved: dict[str, Any]) -> Result:
    """Checks the shape of every value, since the file may come from anywhere."""
    settings = Settings(**require(dict, saved["settings"]))

    def colony(value: Any) -> int:
        if require(int, value) not in range(settings.mu):
            raise ValueError(f"there is no colony {value}")
        return int(value)

    return Result(
        instance=require(str, saved["instance"]),
        offline_performance=require(_Number | None, saved["offline_performance"]),
        iterations=require(int, saved["iterations"]),
        interrupted=require(bool, saved["interrupted"]),
        search_seconds=require(_Number, saved["search_seconds"]),
        settings=settings,
        environments=tuple(map(_environment, require(list, saved["environments"]))),
        migrations=tuple(
            Migration(
                require(int, each["iteration"]),
                colony(each["from"]),
                colony(each["to"]),
                require(_Number, each["length"]),
            )
            for each in require(_Records, saved["migrations"])
        ),
        diversity=_curve(saved["diversity"]),
        links=tuple((colony(sender), colony(to)) for sender, to in require(_Rows, saved["links"])),
        metric=require(str | None, saved["metric"]),
        instance_hash=require(str, saved["instance_hash"]),
        version=require(str, saved["version"]),
        resumed_from_iteration=require(int, saved["resumed_from_iteration"]),
        pace=_pace(saved),
        branching=() if saved["format_version"] == 1 else _curve(saved["branching"]),
    )


def _pace(saved: dict[str, Any]) -> str:
    if saved.keys().isdisjoint(("pace", "repeatable")):  # Format 1 began without these keys.
        return "exact"
    if (saved["pace"], saved["repeatable"]) not in [("exact", True), ("free", False)]:
        raise ValueError("its pace is neither exact and repeatable, nor free and not")
    return str(saved["pace"])


def _environment(entry: Any) -> Environment:
    cities = tuple(require(list[int | str], require(dict, entry)["cities"]))
    tour = require(list[int | str], entry["best_tour"])
    if len(tour) != len(cities) or set(tour) != set(cities):
        raise ValueError("a best tour does not visit the cities of its environment")
    points = entry["coordinates"]
    if points is not None and len(require(_Rows, points)) != len(cities):
        raise ValueError("the coordinates do not match the cities")
    length = entry["best_length"]
    return Environment(
        first_iteration=require(int, entry["first_iteration"]),
        last_iteration=require(int, entry["last_iteration"]),
        best_length=math.inf if length is None else require(_Number, length),
        offline_performance=require(_Number, entry["offline_performance"]),
        best_tour=tour,
        cities=cities,
        coordinates=None
        if points is None
        else tuple(tuple(require(list[_Number], point)) for point in points),
        added=tuple(require(list[int | str], entry["added"])),
        removed=tuple(require(list[int | str], entry["removed"])),
        curves=tuple(map(_curve, require(list, entry["curves"]))),
    )


def _curve(points: Any) -> Curve:
    return tuple(
        (require(int, at), require(_Number, value)) for at, value in require(_Rows, points)
    )

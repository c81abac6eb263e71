"""Everything that determines a result, with its default, its limits and its explanation."""

# ruff: noqa: RUF009 (`_setting` only wraps `field`)

import inspect
import os
import re
from collections.abc import Container
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any

from pyaco.colonies.strategies.interface import Strategy
from pyaco.colonies.topology import Topology, check_schedule, check_topology, topology_label
from pyaco.errors import InputError, warn
from pyaco.limits import ITERATIONS, SEEDS, Choice, Range, Switch

DEFAULT_INSTANCE = "random:200"
LIVE = "-"
"""As `changes`: they arrive during the run."""
DEFAULT_ENVIRONMENTS = 10
ITERATIONS_PER_CITY = 10
ALGORITHMS = ("mmas", "merge", "paco", "eiaco", "riaco", "lk")
ACCEPTANCE_RULES = ("replace", "deposit", "recombine")
_GREEDY_Q0 = 0.9
_MERGE_RESTART = 30
_MAX_MIN = ("mmas", "merge")
_OF_MAX_MIN_ALONE = {"rho": "evaporation", "restart": "restarts", "on_change": "resets"}
_OF_ANTS_ALONE = ("ants", "alpha", "beta", "q0", "candidates", "local_search")
_OF_THE_GENERATOR = ("magnitude", "vary", "environment_seed")
OF_SOME_ALGORITHMS = (*_OF_MAX_MIN_ALONE, *_OF_ANTS_ALONE)


def _setting(
    default: object, metavar: str, text: str, limits: Range | Choice | Switch | None = None
) -> Any:
    return field(default=default, metadata={"metavar": metavar, "help": text, "limits": limits})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `run` and `orchestrate`: everything that determines a result.

    It is immutable, and takes each attribute as a keyword argument. The defaults are the paper's.
    The numbers of threads and workers are not settings, since they cannot change a result.

    Attributes:
        {attributes}

    Raises:
        InputError: A value is of the wrong type or outside its limits, or a setting does not
            apply beside another.
    """

    mu: int = _setting(4, "N", "The number of colonies, μ.", Range(int, 1, 1024))
    topology: Topology = _setting(
        "compl",
        "NAME|FILE",
        "Where a colony sends its best tour: pir (nowhere: parallel independent runs), ring (to "
        "the next), cube (along a hypercube; μ must be a power of two), compl (to all others), or "
        "a file with one 'sender receiver' link a line, counting colonies from 0. In Python also "
        "(sender, receiver) pairs, or a networkx graph.",
    )
    schedule: str | int = _setting(
        "automatic",
        "NAME|N",
        "When a colony sends: automatic (whenever its ants improve its best tour), global (only "
        "when that is the shortest of all so far), short (every f/100 iterations), long (every "
        "f/10), or every N iterations.",
    )
    strategy: Strategy | type[Strategy] | str | None = _setting(
        None,
        "MODULE:CLASS",
        "Your own rule for who sends to whom and when, in place of topology and schedule: a class "
        "derived from pyaco.Strategy, such as star:Star for the class Star in star.py. In Python "
        "also an object of it.",
    )
    on_migrant: str = _setting(
        "replace",
        "RULE",
        "What a receiver does: replace (a shorter migrant becomes its best tour, and deposits), "
        "deposit (it only deposits), or recombine (its best tour takes the shorter parts of every "
        "migrant).",
        Choice(ACCEPTANCE_RULES),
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
    algorithm: str = _setting(
        "mmas",
        "NAME",
        "The kind of colony: mmas (MAX-MIN Ant System), merge (mmas that restarts often and merges "
        "its ants' tours into its best: slower, with shorter tours), paco (population-based), "
        "eiaco (with elitism-based immigrants), riaco (with random immigrants), or lk (the search "
        "of 'pyaco solve', which has no ants).",
        Choice(ALGORITHMS),
    )
    ants: int = _setting(25, "N", "Ants in each colony.", Range(int, 1, 10_000))
    alpha: float = _setting(
        1.0, "X", "α: the weight of the pheromone trail in an ant's choice.", Range(float, 0, 10)
    )
    beta: float = _setting(
        5.0, "X", "β: the weight of nearness, 1/cost, in an ant's choice.", Range(float, 0, 20)
    )
    rho: float = _setting(
        0.8,
        "X",
        "ρ: the share of a trail that evaporates in an iteration. For mmas and merge.",
        Range(float, 1e-6, 1),
    )
    q0: float | None = _setting(
        None,
        "X",
        "The chance that an ant takes the candidate of greatest weight, and does not draw one. By "
        f"default 0 for mmas and merge, and {_GREEDY_Q0} for the others.",
        Range(float, 0, 1),
    )
    restart: int = _setting(
        0,
        "N",
        "Level a colony's trails after N iterations without progress. For mmas, where 0 is never, "
        f"and for merge, where 0 stands for {_MERGE_RESTART}.",
        ITERATIONS._replace(low=0),
    )
    on_change: str = _setting(
        "keep",
        "keep|reset",
        "Whether the trails are kept at a change, or levelled. For mmas and merge.",
        Choice(("keep", "reset")),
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
        "Measure the total diversity of all ants, and λ-branching, in every K-th iteration; 0 is "
        "never.",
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
        self._normalise("strategy", _check_strategy(self.strategy))
        altered = [each.name for each in fields(self) if getattr(self, each.name) != each.default]
        refuse_inapplicable(self, altered)

    def _normalise(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)


def refuse_inapplicable(settings: Settings, given: Container[str]) -> None:
    for name in ("topology", "schedule"):
        if settings.strategy is not None and name in given:
            raise InputError(f"a strategy decides who sends to whom and when, so leave out {name}")
    for name, lacking in _OF_MAX_MIN_ALONE.items():
        if settings.algorithm not in _MAX_MIN and name in given:
            raise InputError(
                f"{name} is for mmas and merge only: {settings.algorithm} has no {lacking}"
            )
    for name in _OF_ANTS_ALONE:
        if settings.algorithm == "lk" and name in given:
            raise InputError(f"{name} is for ant colonies: lk has no ants")


def inapplicable(settings: Settings) -> dict[str, str]:
    """The settings that this kind of run does not have, each with the reason."""
    reasons: dict[str, str] = {}
    if settings.changes is not None:
        reasons |= dict.fromkeys(_OF_THE_GENERATOR, "the changes are given, and not generated")
    if settings.algorithm not in _MAX_MIN:
        reasons |= {k: f"{settings.algorithm} has no {v}" for k, v in _OF_MAX_MIN_ALONE.items()}
    if settings.algorithm == "lk":
        reasons |= dict.fromkeys(_OF_ANTS_ALONE, "lk has no ants")
    return reasons


def ineffective(settings: Settings) -> dict[str, str]:
    """Those, and the settings that the values of others leave with nothing to do."""
    reasons = {} if settings.strategy is None else {"schedule": "a strategy decides when to send"}
    if settings.topology == "pir":
        reasons |= dict.fromkeys(("schedule", "on_migrant"), "under pir no colony sends")
    if settings.mu == 1:
        names = ("topology", "schedule", "on_migrant")
        reasons |= dict.fromkeys(names, "one colony has nobody to send to")
    if settings.magnitude == 0:
        reasons["environment_seed"] = "with a magnitude of 0 nothing changes"
    if settings.environments == 1:
        reasons["on_change"] = "one environment has no change"
    return reasons | inapplicable(settings)


def without_ineffective(settings: Settings) -> Settings:
    """With the same result, and the defaults for all that has no effect."""
    usual = vars(Settings())
    return replace(settings, **{name: usual[name] for name in ineffective(settings)})


def warn_of_ineffective(settings: Settings) -> None:
    """Of those that are not at their defaults. For one colony, pir only says what is so."""
    usual = vars(Settings())
    for name, reason in ineffective(settings).items():
        if getattr(settings, name) not in (usual[name], "pir"):
            warn(f"{name} has no effect: {reason}")


def effective_q0(settings: Settings) -> float:
    return _usual_q0(settings) if settings.q0 is None else settings.q0


def effective_restart(settings: Settings) -> int:
    return settings.restart or _usual_restart(settings)


def canonical_values(settings: Settings) -> dict[str, Any]:
    """By name, and equal for two settings that differ only in spelling out the algorithm's own."""
    q0 = None if settings.q0 == _usual_q0(settings) else settings.q0
    restart = 0 if settings.restart == _usual_restart(settings) else settings.restart
    return vars(settings) | {"q0": q0, "restart": restart}


def exchange_names(settings: Settings) -> list[str]:
    """Of the settings that decide who sends to whom and when."""
    return ["topology", "schedule"] if settings.strategy is None else ["strategy"]


def shown_values(settings: Settings) -> dict[str, Any]:
    """By name, for a person: with defaults filled in, and without those that do not apply."""
    values = vars(settings) | {"topology": topology_label(settings.topology)}
    unused = ["strategy"] if settings.strategy is None else ["topology", "schedule"]
    unused += inapplicable(settings)
    values.update(q0=effective_q0(settings), restart=effective_restart(settings))
    return {name: value for name, value in values.items() if name not in unused}


def _usual_q0(settings: Settings) -> float:
    return 0.0 if settings.algorithm in (*_MAX_MIN, "lk") else _GREEDY_Q0


def _usual_restart(settings: Settings) -> int:
    return _MERGE_RESTART if settings.algorithm == "merge" else 0


def _check_strategy(strategy: object) -> object:
    """A name is not looked up here, since opening a saved run must import nothing."""
    if isinstance(strategy, str) and strategy.strip():
        return None if strategy.strip().lower() == "none" else strategy.strip()
    kind = strategy if isinstance(strategy, type) else type(strategy)
    if strategy is not None and not issubclass(kind, Strategy):
        raise InputError(f"strategy must be a pyaco.Strategy or MODULE:CLASS, not {strategy!r:.60}")
    return strategy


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

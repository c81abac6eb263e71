"""An instance and its settings, checked and made ready to search, and its colonies."""

import itertools
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from pyaco import _core
from pyaco.colonies.result import Result
from pyaco.colonies.settings import (
    DEFAULT_ENVIRONMENTS,
    ITERATIONS_PER_CITY,
    LIVE,
    Settings,
    effective_q0,
    effective_restart,
    warn_of_ineffective,
)
from pyaco.colonies.strategies.interface import Strategy
from pyaco.colonies.strategies.interruption import StrategyCalls
from pyaco.colonies.topology import find_receivers, send_interval
from pyaco.errors import InputError, RunError
from pyaco.io.problems.instances import load_instance
from pyaco.model.problem import Problem
from pyaco.model.scenario import Scenario, what_varies

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Memory grows with the cities of every colony, and a result with those of every environment.
MAX_HELD_CITIES = 20_000_000


@dataclass(frozen=True, eq=False)
class Job:
    """Preparing one finds every fault in the input, so nothing is started in vain."""

    problem: Problem
    """The instance as given. A generated scenario starts one change away from it."""
    settings: Settings
    """With `frequency`, `environments` and, unless changes are replayed, `vary` filled in, and
    with the strategy's name in its place."""
    scenario: Scenario
    frequency: int
    receivers: list[list[int]]
    """Along the fixed links, of which a job with a strategy has none."""
    strategy: Strategy | None = None
    calls: StrategyCalls = field(default_factory=StrategyCalls)
    """Of the strategy. A search that may interrupt them takes its own."""

    @staticmethod
    def prepare(instance: "Instance", settings: Settings | None = None, **options: Any) -> "Job":
        """`options` override `settings`. Bad input is an InputError, and a problem that
        evidently never has a tour a RunError.

        A Job with the same settings is returned as it is, so that no file is read twice.
        """
        strategy = None
        if isinstance(instance, Job):
            settings = replace(settings or instance.settings, **options)
            if settings == instance.settings:
                return instance
            if settings.strategy == instance.settings.strategy:
                strategy = instance.strategy
            instance = instance.problem
        else:
            settings = replace(settings or Settings(), **options)
        if strategy is None and settings.strategy is not None:
            from pyaco.colonies.strategies.loading import load_strategy

            name, strategy = load_strategy(settings.strategy, Path())
            settings = replace(settings, strategy=name)
        receivers = find_receivers(settings.topology if strategy is None else (), settings.mu)
        problem = load_instance(instance)
        warn_of_ineffective(settings)
        _check_held_cities("mu", settings.mu, problem)
        if settings.changes is None:
            # Generated changes open no arc, though a swap takes closed ones away.
            settings = replace(settings, vary=what_varies(problem, settings.vary))
            if settings.vary == "costs" or not settings.magnitude:
                problem.check_passable()
        scenario = make_scenario(problem, settings)
        frequency = settings.frequency or ITERATIONS_PER_CITY * scenario.start.size
        settings = replace(settings, frequency=frequency, environments=len(scenario))
        return Job(problem, settings, scenario, frequency, receivers, strategy)

    def check_tours(self, result: Result) -> None:
        """Raise RunError, with the cause where it is evident, if a best tour uses a closed arc."""
        for index, environment in enumerate(result.environments):
            if environment.best_length < math.inf:
                continue
            problem, _ = next(itertools.islice(self.scenario.environments(), index, None))
            try:
                problem.check_open(environment.best_tour)
            except RunError as error:
                raise RunError(f"environment {index + 1}: {error}") from None

    @property
    def mu(self) -> int:
        return self.settings.mu

    @property
    def iterations(self) -> int:
        return self.frequency * len(self.scenario)

    @property
    def interval(self) -> int:
        """Iterations between sends; 0 where it is a discovery that makes a colony send."""
        return send_interval(self.settings.schedule, self.frequency)

    @cached_property
    def schedule(self) -> _core.MigrationSchedule:
        is_global = self.settings.schedule == "global"
        return (
            _core.MigrationSchedule.of_records()
            if is_global
            else _core.MigrationSchedule(self.interval)
        )

    @cached_property
    def acceptance(self) -> _core.Acceptance:
        return _core.Acceptance(self.settings.on_migrant)

    def policy(
        self, problem: Problem, number: int, discoveries: Iterable[tuple[int, int, int]] = ()
    ) -> _core.MigrationPolicy:
        """For environment `number`, from 0, which has had these (iteration, colony, length)."""
        if self.strategy is None:
            return self._fixed_policy
        from pyaco.colonies.strategies.asking import Asker

        latest = {colony: iteration for iteration, colony, _ in discoveries}
        ask = Asker(
            strategy=self.strategy,
            name=str(self.settings.strategy),
            problem=problem,
            environment=number + 1,
            frequency=self.frequency,
            seed=self.settings.seed,
            last_improved=[latest.get(each, number * self.frequency) for each in range(self.mu)],
        )
        call = partial(self.calls.make, ask=ask)
        return _core.MigrationPolicy.asking(call, self.mu, self.strategy.every, self.acceptance)

    @cached_property
    def _fixed_policy(self) -> _core.MigrationPolicy:
        return _core.MigrationPolicy(self.receivers, self.schedule, self.acceptance)

    @cached_property
    def parameters(self) -> _core.Parameters:
        return core_parameters(self.settings)


Instance: TypeAlias = "str | os.PathLike[str] | Problem | Job | ArrayLike"


class InProcessColonies:
    """All of a job's colonies, iterating in step and migrating in this process."""

    def __init__(self, job: Job, costs: _core.Costs, threads: int) -> None:
        self._job = job
        self.policy = job.policy(job.scenario.start, 0)
        """A job with a strategy needs another for each environment."""
        self._colonies = _core.Colonies(costs, job.parameters, threads)
        for colony in range(job.mu):
            self._colonies.found(colony)

    def advance(self, until: int, seconds: float, steps: _core.Steps | None = None) -> _core.Steps:
        """Up to the iteration `until`, or for about `seconds`."""
        return self._colonies.run_in_step(self.policy, until, seconds, steps)

    def change(self, edit: _core.Edit) -> None:
        self._colonies.change(edit)

    def best_lengths(self) -> list[int | None]:
        return [self._colonies.best_length(colony) for colony in range(self._job.mu)]

    def best_tour(self, among: int | None = None) -> bytes | None:
        """That of the lowest colony with the shortest length; None before the first iteration.

        With `among`, only so many of the first colonies count.
        """
        lengths = [length or 0 for length in self.best_lengths()[:among]]
        return self._colonies.best_tour(lengths.index(min(lengths)))


def core_parameters(settings: Settings) -> _core.Parameters:
    return _core.Parameters(
        ants=settings.ants,
        alpha=settings.alpha,
        beta=settings.beta,
        rho=settings.rho,
        candidates=settings.candidates,
        seed=settings.seed,
        diversity_every=settings.diversity_every,
        local_search=settings.local_search,
        algorithm=settings.algorithm,
        q0=effective_q0(settings),
        restart=effective_restart(settings),
        reset_on_change=settings.on_change == "reset",
    )


def make_scenario(problem: Problem, settings: Settings) -> Scenario:
    """The environments that a search with these settings meets."""
    if settings.changes == LIVE:
        raise InputError("only the command `pyaco orchestrate` takes changes from standard input")
    if settings.changes is not None:
        scenario = Scenario.replay(problem, settings.changes, settings.environments)
        _check_held_cities("environments", len(scenario), problem)
        return scenario
    environments = settings.environments or DEFAULT_ENVIRONMENTS
    _check_held_cities("environments", environments, problem)
    return Scenario.generate(
        problem,
        magnitude=settings.magnitude,
        environments=environments,
        seed=settings.environment_seed,
        vary=settings.vary,
    )


def _check_held_cities(name: str, count: int, problem: Problem) -> None:
    if count * problem.size > MAX_HELD_CITIES:
        raise InputError(
            f"with {problem.size:,} cities, {name} can be at most "
            f"{MAX_HELD_CITIES // problem.size:,}, not {count:,}"
        )

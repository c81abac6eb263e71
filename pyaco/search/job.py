"""An instance and its settings, checked and made ready to search."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.instances import load_instance
from pyaco.problem.problem import Problem
from pyaco.problem.scenario import Scenario
from pyaco.search import schedules
from pyaco.search.links import read_receivers
from pyaco.search.settings import DEFAULT_ENVIRONMENTS, ITERATIONS_PER_CITY, Settings
from pyaco.search.topologies import TOPOLOGIES, named_receivers

# Memory grows with the cities of every colony, and a result with those of every environment.
MAX_HELD_CITIES = 20_000_000


@dataclass(frozen=True, eq=False)
class Job:
    """Preparing one finds every fault in the input, so nothing is started in vain."""

    problem: Problem
    """The instance as given. A generated scenario starts one change away from it."""
    settings: Settings
    """With `frequency` and `environments` filled in."""
    scenario: Scenario
    frequency: int
    receivers: list[list[int]]

    @staticmethod
    def prepare(instance: "Instance", settings: Settings | None = None, **options: Any) -> "Job":
        """`options` override `settings`. Bad input is an InputError.

        A Job with the same settings is returned as it is, so that no file is read twice.
        """
        if isinstance(instance, Job):
            settings = replace(settings or instance.settings, **options)
            same = settings == instance.settings
            return instance if same else Job.prepare(instance.problem, settings)
        settings = replace(settings or Settings(), **options)
        topology = os.fspath(settings.topology)
        find_receivers = named_receivers if topology in TOPOLOGIES else read_receivers
        receivers = find_receivers(topology, settings.mu)
        problem = load_instance(instance)
        _check_held_cities("mu", settings.mu, problem)
        scenario = make_scenario(problem, settings)
        frequency = settings.frequency or ITERATIONS_PER_CITY * scenario.start.size
        settings = replace(settings, frequency=frequency, environments=len(scenario))
        return Job(problem, settings, scenario, frequency, receivers)

    @property
    def mu(self) -> int:
        return self.settings.mu

    @property
    def iterations(self) -> int:
        return self.frequency * len(self.scenario)

    @property
    def interval(self) -> int:
        """Iterations between sends; 0 for the automatic schedule."""
        return schedules.interval(self.settings.schedule, self.frequency)

    @cached_property
    def exchange(self) -> _core.Exchange:
        return _core.Exchange(self.receivers, self.interval)

    @cached_property
    def parameters(self) -> _core.Parameters:
        settings = self.settings
        return _core.Parameters(
            ants=settings.ants,
            alpha=settings.alpha,
            beta=settings.beta,
            rho=settings.rho,
            candidates=settings.candidates,
            seed=settings.seed,
            diversity_every=settings.diversity_every,
        )


Instance = str | os.PathLike[str] | Problem | Job


def make_scenario(problem: Problem, settings: Settings) -> Scenario:
    """The environments that a search with these settings meets."""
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
    )


def _check_held_cities(name: str, count: int, problem: Problem) -> None:
    if count * problem.size > MAX_HELD_CITIES:
        raise InputError(
            f"with {problem.size:,} cities, {name} can be at most "
            f"{MAX_HELD_CITIES // problem.size:,}, not {count:,}"
        )

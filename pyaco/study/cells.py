"""A plan's cells, checked, with all that a worker needs to run them without any file."""

from __future__ import annotations

import hashlib
import itertools
import json
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from pyaco.colonies.job import Job, make_scenario
from pyaco.colonies.settings import LIVE, Settings, inapplicable, ineffective, without_ineffective
from pyaco.colonies.topology import (
    TOPOLOGIES,
    Links,
    find_receivers,
    named_receivers,
    read_receivers,
    topology_label,
)
from pyaco.errors import InputError, RunError, warn
from pyaco.io.problems.instances import load_instance
from pyaco.model.changes import Change
from pyaco.model.problem import Problem, fingerprint
from pyaco.model.scenario import Scenario
from pyaco.model.values import named, shown
from pyaco.study.rows import Hashes, identity

if TYPE_CHECKING:
    # Every Dask worker imports this module, and none reads a plan.
    from pyaco.study.packed_strategy import PackedStrategy
    from pyaco.study.plan import ExperimentPlan

_Point = tuple[dict[str, Any], Settings]
"""A value from each of a plan's axes, and the settings that they make."""


@dataclass(frozen=True, eq=False)
class Inputs:
    """What a cell's files held."""

    problem: Problem
    changes: tuple[Change, ...] | None
    receivers: list[list[int]] | None
    strategy: PackedStrategy | None = None

    @cached_property
    def hashes(self) -> Hashes:
        links = [(sender, to) for sender, row in enumerate(self.receivers or []) for to in row]
        lines = "".join(f"{change.to_json()}\n" for change in self.changes or ())
        return Hashes(
            fingerprint(self.problem),
            "" if self.receivers is None else _digest(json.dumps(links)),
            "" if self.changes is None else _digest(lines),
            "" if self.strategy is None else self.strategy.hash,
        )

    def job(self, settings: Settings) -> Job:
        assert settings.frequency
        assert settings.environments
        if self.changes is None:
            scenario = make_scenario(self.problem, settings)
        else:
            scenario = Scenario(self.problem, self.changes[: settings.environments - 1])
        strategy = None if self.strategy is None else self.strategy.unpack()
        topology = str(settings.topology) if strategy is None else "pir"
        receivers = self.receivers or named_receivers(topology, settings.mu)
        return Job(self.problem, settings, scenario, settings.frequency, receivers, strategy)


class Cell(NamedTuple):
    inputs: Inputs
    settings: Settings
    """Filled in as a Job's are, with files named as in the plan, and seed 0."""

    def with_seed(self, seed: int) -> Settings:
        return replace(self.settings, seed=seed)

    def run_id(self, seed: int) -> str:
        return identity(self.with_seed(seed), self.inputs.hashes)


def prepare_cells(plan: ExperimentPlan) -> list[Cell]:
    """A cell that cannot be run is an InputError. Cells that must give equal results count once."""
    points = [
        dict(zip(plan.axes, at, strict=True)) for at in itertools.product(*plan.axes.values())
    ]
    # Settings first, so that no download comes before a refusal that needs none.
    mixed = any(Settings(strategy=each).strategy is None for each in plan.axes.get("strategy", ()))
    if "strategy" in plan.axes and not mixed and plan.axes.keys() & {"topology", "schedule"}:
        raise InputError(
            "a strategy decides who sends to whom and when; to run it beside a topology and a "
            'schedule, list "none" too, as in strategy = ["none", "star:Star"]'
        )
    checked = _effective_points(plan, [(point, _settings(point, mixed)) for point in points])
    maker, cells = _CellMaker(plan), dict[str, Cell]()
    for point, settings in checked:
        problem = maker.problem(point["instance"])
        try:
            cell = maker.cell(problem, settings)
        except (InputError, RunError) as error:
            where = ", ".join(_varied(plan, point))
            raise InputError(f"with {where}: {error}" if where else str(error)) from None
        cells.setdefault(cell.run_id(0), cell)
    return list(cells.values())


def _effective_points(plan: ExperimentPlan, points: list[_Point]) -> list[_Point]:
    """Where a setting has no effect, only its first value makes a cell."""
    reasons = [ineffective(settings) for _, settings in points]
    idle = [name for name in plan.axes if all(name in each for each in reasons)]
    for name in idle:
        if plan.axes[name] != ["pir"]:
            once = ", so only its first value is run" * (len(plan.axes[name]) > 1)
            warn(f"{name} has no effect in this plan{once}: {reasons[0][name]}")
    return [
        (point, settings)
        for point, settings in points
        if all(
            point[name] is plan.axes[name][0]
            for name in plan.axes.keys() & {*idle, *inapplicable(settings)}
        )
    ]


def _settings(point: dict[str, Any], mixed: bool) -> Settings:
    """In a plan that is `mixed`, the topology and the schedule are for cells without a strategy."""
    left_out = ["instance"]
    if mixed and Settings(strategy=point["strategy"]).strategy is not None:
        left_out += ["topology", "schedule"]
    return Settings(**{key: value for key, value in point.items() if key not in left_out})


class _CellMaker:
    """Reads each file, and checks each set of environments, as few times as it can."""

    def __init__(self, plan: ExperimentPlan) -> None:
        self._plan = plan
        self._problem, self._changes = cache(self._load), cache(self._read_changes)
        self._inputs, self._filled = cache(self._read_inputs), cache(self._fill)
        self._strategies: dict[object, PackedStrategy] = {}

    def problem(self, instance: object) -> Problem:
        if isinstance(instance, Problem):
            return instance
        if not isinstance(instance, str | os.PathLike) or not os.fspath(instance):
            raise InputError(
                f"instance must be a file, random:N or a TSPLIB name, not {shown(instance)}"
            )
        return self._problem(os.fspath(instance))

    def cell(self, problem: Problem, settings: Settings) -> Cell:
        if settings.changes == LIVE:
            raise InputError("an experiment cannot take changes from standard input")
        given = (
            settings.topology if isinstance(settings.topology, tuple) else str(settings.topology)
        )
        links = None if given in TOPOLOGIES else (given, settings.mu)
        changes = None if settings.changes is None else str(settings.changes)
        inputs = self._inputs(problem, changes, links, strategy := self._strategy(settings))
        shaping = ("mu", "magnitude", "vary", "frequency", "environments", "environment_seed")
        filled = self._filled(
            problem,
            changes=changes and self._plan.locate("changes", changes),
            **{name: getattr(settings, name) for name in shaping},
        )
        topology, name = topology_label(settings.topology), strategy and strategy.name
        return Cell(inputs, replace(settings, topology=topology, strategy=name, **filled))

    def _strategy(self, settings: Settings) -> PackedStrategy | None:
        if (given := settings.strategy) is None:
            return None
        # Imported here, since `pyaco experiment` must be able to say that its extra is missing.
        from pyaco.colonies.strategies.loading import load_strategy
        from pyaco.study.packed_strategy import PackedStrategy

        # A user's class need not be hashable.
        key = given if isinstance(given, str) else id(given)
        if key not in self._strategies:
            loaded = load_strategy(given, self._plan.folders.get("strategy", Path()))
            self._strategies[key] = PackedStrategy.of(*loaded)
        return self._strategies[key]

    def _load(self, instance: str) -> Problem:
        path = self._plan.locate("instance", instance)
        is_name = re.fullmatch(r"random:.*|[\w-]+", instance) and not os.path.isfile(path)  # noqa: PTH113
        return load_instance(instance) if is_name else load_instance(path, **self._plan.reading)

    def _read_changes(self, problem: Problem, path: str) -> tuple[Change, ...]:
        return tuple(Scenario.replay(problem, self._plan.locate("changes", path)).changes)

    def _read_inputs(
        self,
        problem: Problem,
        changes: str | None,
        links: tuple[str | Links, int] | None,
        strategy: PackedStrategy | None,
    ) -> Inputs:
        return Inputs(
            problem,
            None if changes is None else self._changes(problem, changes),
            None if links is None else self._receivers(*links),
            strategy,
        )

    def _receivers(self, topology: str | Links, mu: int) -> list[list[int]]:
        if isinstance(topology, str):
            return read_receivers(self._plan.locate("topology", topology), mu)
        return find_receivers(topology, mu)

    @staticmethod
    def _fill(problem: Problem, **options: Any) -> dict[str, Any]:
        given = without_ineffective(Settings(topology="pir", **options))
        settings = Job.prepare(problem, given).settings
        if given.changes is not None:
            # It has no effect, but is part of the `run_id` under which runs are saved.
            settings = replace(settings, vary=options["vary"])
        return {name: getattr(settings, name) for name in ("vary", "frequency", "environments")}


def _varied(plan: ExperimentPlan, point: dict[str, Any]) -> Iterator[str]:
    for key, value in point.items():
        if len(plan.axes[key]) > 1:
            yield f"{key} = {named(value.name if isinstance(value, Problem) else str(value))}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()

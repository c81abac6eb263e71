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
from typing import TYPE_CHECKING, Any, NamedTuple

from pyaco.errors import InputError, RunError
from pyaco.problem.changes import Change
from pyaco.problem.fingerprint import fingerprint
from pyaco.problem.instances import load_instance
from pyaco.problem.problem import Problem
from pyaco.problem.scenario import Scenario
from pyaco.problem.values import named, shown
from pyaco.search.job import Job, make_scenario
from pyaco.search.settings import LIVE, Settings
from pyaco.search.topology import TOPOLOGIES, named_receivers, read_receivers
from pyaco.study.rows import identity

if TYPE_CHECKING:
    # Every Dask worker imports this module, and none reads a plan.
    from pyaco.study.plan import Plan


@dataclass(frozen=True, eq=False)
class Inputs:
    """What a cell's files held."""

    problem: Problem
    changes: tuple[Change, ...] | None
    receivers: list[list[int]] | None

    @cached_property
    def hashes(self) -> tuple[str, str, str]:
        """Of the instance, the links and the changes."""
        links = [(sender, to) for sender, row in enumerate(self.receivers or []) for to in row]
        lines = "".join(f"{change.to_json()}\n" for change in self.changes or ())
        return (
            fingerprint(self.problem),
            "" if self.receivers is None else _digest(json.dumps(links)),
            "" if self.changes is None else _digest(lines),
        )

    def job(self, settings: Settings) -> Job:
        assert settings.frequency
        assert settings.environments
        if self.changes is None:
            scenario = make_scenario(self.problem, settings)
        else:
            scenario = Scenario(self.problem, self.changes[: settings.environments - 1])
        receivers = self.receivers or named_receivers(str(settings.topology), settings.mu)
        return Job(self.problem, settings, scenario, settings.frequency, receivers)


class Cell(NamedTuple):
    inputs: Inputs
    settings: Settings
    """Filled in as a Job's are, with files named as in the plan, and seed 0."""

    def with_seed(self, seed: int) -> Settings:
        return replace(self.settings, seed=seed)

    def run_id(self, seed: int) -> str:
        return identity(self.with_seed(seed), *self.inputs.hashes)


def prepare_cells(plan: Plan) -> list[Cell]:
    """A cell that cannot be run is an InputError. Cells that must give equal results count once."""
    points = [
        dict(zip(plan.axes, at, strict=True)) for at in itertools.product(*plan.axes.values())
    ]
    # Settings first, so that no download comes before a refusal that needs none.
    checked = [Settings(**{k: v for k, v in at.items() if k != "instance"}) for at in points]
    maker, cells = _CellMaker(plan), dict[str, Cell]()
    for point, settings in zip(points, checked, strict=True):
        problem = maker.problem(point["instance"])
        try:
            cell = maker.cell(problem, settings)
        except (InputError, RunError) as error:
            where = ", ".join(_varied(plan, point))
            raise InputError(f"with {where}: {error}" if where else str(error)) from None
        cells.setdefault(cell.run_id(0), cell)
    return list(cells.values())


class _CellMaker:
    """Reads each file, and checks each set of environments, as few times as it can."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._problem, self._changes = cache(self._load), cache(self._read_changes)
        self._inputs, self._filled = cache(self._read_inputs), cache(self._fill)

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
        links = None if settings.topology in TOPOLOGIES else (str(settings.topology), settings.mu)
        changes = None if settings.changes is None else str(settings.changes)
        inputs = self._inputs(problem, changes, links)
        shaping = ("mu", "magnitude", "vary", "frequency", "environments", "environment_seed")
        filled = self._filled(
            problem,
            changes=changes and self._plan.locate("changes", changes),
            **{name: getattr(settings, name) for name in shaping},
        )
        return Cell(inputs, replace(settings, **filled))

    def _load(self, instance: str) -> Problem:
        path = self._plan.locate("instance", instance)
        is_name = re.fullmatch(r"random:.*|[\w-]+", instance) and not os.path.isfile(path)  # noqa: PTH113
        return load_instance(instance) if is_name else load_instance(path, **self._plan.reading)

    def _read_changes(self, problem: Problem, path: str) -> tuple[Change, ...]:
        return tuple(Scenario.replay(problem, self._plan.locate("changes", path)).changes)

    def _read_inputs(
        self, problem: Problem, changes: str | None, links: tuple[str, int] | None
    ) -> Inputs:
        return Inputs(
            problem,
            None if changes is None else self._changes(problem, changes),
            read_receivers(self._plan.locate("topology", links[0]), links[1]) if links else None,
        )

    @staticmethod
    def _fill(problem: Problem, **options: Any) -> dict[str, Any]:
        settings = Job.prepare(problem, topology="pir", **options).settings
        return {name: getattr(settings, name) for name in ("vary", "frequency", "environments")}


def _varied(plan: Plan, point: dict[str, Any]) -> Iterator[str]:
    for key, value in point.items():
        if len(plan.axes[key]) > 1:
            yield f"{key} = {named(value.name if isinstance(value, Problem) else str(value))}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()

"""The shortest tours that the solver finds for a run's environments: the base of offline error.

A result names its instance and its changes, and does not hold them. They are looked for, and count
only if they are the very ones.
"""

import hashlib
import json
import math
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from pyaco import _core
from pyaco.colonies.job import make_scenario
from pyaco.colonies.result import Result
from pyaco.colonies.settings import LIVE, Settings
from pyaco.errors import InputError
from pyaco.io.problems.instances import load_instance
from pyaco.model.problem import Problem, fingerprint
from pyaco.model.scenario import Scenario
from pyaco.model.values import named
from pyaco.schema import require
from pyaco.solver.solve import solve
from pyaco.study.cells import Inputs
from pyaco.study.comparison import CellResults
from pyaco.study.rows import Row

NamedInstance = Problem | str | os.PathLike[str]

FILE_NAME = "best-known.json"
_COLONIES, _ITERATIONS = 2, 150
"""Not a time, so that every machine finds the same tours."""
_FORMAT = {"format": "pyaco-best-known", "format_version": 1}
_SHAPING = ("vary", "magnitude", "environment_seed")


class BestKnown:
    def __init__(self, instances: Sequence[NamedInstance], source: Path) -> None:
        """`source` is the saved run or the experiment's folder, near which files are looked for."""
        self._given = [load_instance(each) for each in instances]
        self._folders = [Path(), source.parent, source]
        self._problem = cache(self._find_problem)
        self._lengths: dict[str, list[float]] = {}

    def offline_error(self, result: Result) -> float | None:
        """None where there is no tour, or the best has no length."""
        if result.offline_performance is None:
            return None
        if result.settings.changes == LIVE:
            raise InputError("offline error needs the changes, and live ones are not saved")
        problem = self._problem(result.instance, result.instance_hash)
        scenarios = self._scenarios(problem, result.settings)
        scenario = next((each for each in scenarios if _was_met(each, result)), None)
        if scenario is None:
            raise _lacking_changes(result.settings)
        area = math.fsum(
            min(length, each.best_length) * (each.last_iteration - each.first_iteration + 1)
            for each, length in zip(result.environments, _solved(scenario), strict=False)
        )
        known = area / result.iterations
        return result.offline_performance / known - 1 if 0 < known < math.inf else None

    def added_to(self, cells: Sequence[CellResults]) -> list[CellResults]:
        """A run whose own tours are shorter than the solver's sets the mark for its like."""
        marks: dict[str, float] = {}
        for cell in cells:
            if (key := _key(cell.rows[0])) not in self._lengths:
                self._lengths[key] = list(_solved(self._scenario_of(cell.rows[0])))
            solvers = math.fsum(self._lengths[key]) / len(self._lengths[key])
            marks[key] = min(marks.get(key, solvers), *cell.sample("best_before_change"))
        return [replace(cell, best_known=marks[_key(cell.rows[0])]) for cell in cells]

    def recall(self, path: Path) -> None:
        """Takes what `to_bytes` gave for an earlier report. A damaged file costs only the time."""
        with suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
            saved = require(dict, json.loads(path.read_bytes() if path.is_file() else b""))
            if all(saved[key] == value for key, value in _FORMAT.items()):
                for key, lengths in require(dict, saved["lengths"]).items():
                    if require(list[float], lengths) and all(0 <= x < 1e300 for x in lengths):
                        self._lengths[key] = lengths

    def to_bytes(self) -> bytes:
        finite = {key: each for key, each in self._lengths.items() if max(each) < math.inf}
        return json.dumps({**_FORMAT, "version": _core.__version__, "lengths": finite}).encode()

    def _scenario_of(self, row: Row) -> Scenario:
        problem = self._problem(row.instance, row.instance_hash)
        for whole in self._scenarios(problem, row.settings):
            if row.settings.changes is None:
                return whole
            if Inputs(problem, tuple(whole.changes), None).hashes.changes == row.changes_hash:
                return Scenario(problem, whole.changes[: (row.settings.environments or 1) - 1])
        raise _lacking_changes(row.settings)

    def _scenarios(self, problem: Problem, settings: Settings) -> Iterator[Scenario]:
        if settings.changes is None:
            yield make_scenario(problem, settings)
            return
        path = Path(_without_hash(str(settings.changes)))
        for candidate in (folder / name for name in (path, path.name) for folder in self._folders):
            if os.path.isfile(candidate):  # noqa: PTH113 (it never raises)
                with suppress(InputError):
                    yield Scenario.replay(problem, candidate)

    def _find_problem(self, name: str, wanted: str) -> Problem:
        for candidate in self._candidates(_without_hash(name)):
            with suppress(InputError):
                if fingerprint(problem := load_instance(candidate)) == wanted:
                    return problem
        raise InputError(
            f"offline error needs the instance {named(name)} just as it was searched; "
            "name its file with --instance"
        )

    def _candidates(self, name: str) -> Iterator[NamedInstance]:
        yield from self._given
        for folder in self._folders:
            with suppress(OSError):
                near = [x for x in folder.iterdir() if x.name.partition(".")[0] == name]
                yield from sorted(filter(Path.is_file, near))
        if re.fullmatch(r"random:\d+|[\w-]+", name):
            yield name


def _key(row: Row) -> str:
    """The same for runs that met the same environments."""
    generated = [] if row.changes_hash else [getattr(row.settings, name) for name in _SHAPING]
    parts = [row.instance_hash, row.changes_hash, row.settings.environments, *generated]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]


def _solved(scenario: Scenario) -> Iterator[float]:
    for problem, _ in scenario.environments():
        yield float(solve(problem, mu=_COLONIES, iterations=_ITERATIONS).length)


def _was_met(scenario: Scenario, result: Result) -> bool:
    """A saved run has no hash of its changes, but it has each environment's cities and a length."""
    return len(scenario) >= len(result.environments) and all(
        problem.ids == each.cities and problem.length(each.best_tour) == each.best_length
        for each, (problem, _) in zip(result.environments, scenario.environments(), strict=False)
    )


def _without_hash(name: str) -> str:
    """An experiment adds one where two files had the same name."""
    return re.sub(r" \([0-9a-f]{6}\)$", "", name)


def _lacking_changes(settings: Settings) -> InputError:
    if settings.changes is None:
        return InputError("this run's settings do not give the environments that it holds")
    return InputError(
        f"offline error needs the changes {named(str(settings.changes))} just as they were "
        "replayed; put that file into the current folder"
    )

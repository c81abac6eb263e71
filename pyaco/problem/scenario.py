"""The environments of a run: a starting problem and the changes that follow."""

import itertools
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.changes import Change
from pyaco.problem.generator import SEED_LIMIT, swap_count, swaps
from pyaco.problem.io.files import numbered_lines, read_text
from pyaco.problem.io.tsplib.writer import tsplib_text
from pyaco.problem.io.writing import write_into
from pyaco.problem.problem import Problem
from pyaco.problem.values import located, shown

MAX_ENVIRONMENTS = 10_000
MAX_SWAPS = 10_000_000
MAX_NOISY_ARCS = 3_000_000


@dataclass(frozen=True)
class Scenario:
    """`start` is environment 1, and each change leads to the next."""

    start: Problem
    changes: Sequence[Change]

    @classmethod
    def generate(
        cls,
        problem: Problem,
        *,
        magnitude: float,
        environments: int,
        seed: int,
        vary: str | None = None,
    ) -> Self:
        """Environment T is the problem after T changes.

        `vary` is "cities", of which a change swaps the share `magnitude`, or "costs", where it
        puts noise on that share of the arcs. By default it is "costs" only for a matrix.
        """
        _check_count(environments)
        if not 0 <= magnitude <= 1:
            raise InputError(f"the magnitude must be from 0 to 1, not {shown(magnitude)}")
        if not 0 <= seed < SEED_LIMIT:
            raise InputError(f"the environment seed must be from 0 to 2^64 - 1, not {shown(seed)}")
        if what_varies(problem, vary) == "cities":
            changes = _swaps(problem, float(magnitude), environments, int(seed))
        elif changes := _noise(problem, float(magnitude), environments, int(seed)):
            problem = _as_matrix(problem)
        if changes is None:
            return cls(_afresh(problem), (Change(),) * (environments - 1))
        first, *later = itertools.islice(changes, environments)
        return cls(_afresh(problem.changed(first)[0]), tuple(later))

    @classmethod
    def replay(
        cls,
        problem: Problem,
        changes: str | os.PathLike[str] | Sequence[Change],
        environments: int | None = None,
    ) -> Self:
        """Environment 1 is the problem itself. All changes are checked now, even unused ones."""
        checked = []
        current = problem
        for place, given in _placed(changes):
            with located(place):
                change = given if isinstance(given, Change) else Change.from_json(given)
                current, _ = current.changed(change)
                checked.append(change)
                _check_count(len(checked) + 1)
        available = len(checked) + 1
        if environments is None:
            environments = available
        _check_count(environments)
        if environments > available:
            raise InputError(
                f"{environments} environments were asked for, but the changes make only {available}"
            )
        return cls(problem, tuple(checked[: environments - 1]))

    def __len__(self) -> int:
        return len(self.changes) + 1

    def environments(self) -> Iterator[tuple[Problem, _core.Edit | None]]:
        """Each environment's problem, with the edit that led to it."""
        problem = self.start
        yield problem, None
        for change in self.changes:
            problem, edit = problem.changed(change)
            yield problem, edit

    def write(self, directory: str | os.PathLike[str]) -> None:
        """Write start.tsp and changes.jsonl, whose replay is this scenario to the last bit."""
        lines = "".join(f"{change.to_json()}\n" for change in self.changes)
        files = {"start.tsp": tsplib_text(self.start).encode(), "changes.jsonl": lines.encode()}
        write_into(Path(directory), files)


def what_varies(problem: Problem, vary: str | None) -> str:
    if vary is None:
        return "costs" if problem.costs.metric is None else "cities"
    if vary not in ("cities", "costs"):
        raise InputError(f"vary must be cities or costs, not {shown(vary)}")
    return vary


def _swaps(
    problem: Problem, magnitude: float, environments: int, seed: int
) -> Iterator[Change] | None:
    count = swap_count(magnitude, problem.size)
    _check_total(environments, count, MAX_SWAPS, "swap", "cities")
    return swaps(problem, count, seed) if count else None


def _noise(
    problem: Problem, magnitude: float, environments: int, seed: int
) -> Iterator[Change] | None:
    from pyaco.problem.noise import arc_count, noisy_costs

    count = swap_count(magnitude, arc_count(problem))
    if count and problem.size > _core.MAX_MATRIX_CITIES:
        raise InputError(
            f"changing costs are held in a matrix, of at most {_core.MAX_MATRIX_CITIES:,} cities, "
            f"and {problem.name} has {problem.size:,}; vary its cities instead"
        )
    _check_total(environments, count, MAX_NOISY_ARCS, "change", "costs")
    return noisy_costs(problem, count, seed) if count else None


def _check_total(environments: int, count: int, limit: int, verb: str, things: str) -> None:
    if count * environments > limit:
        raise InputError(
            f"{environments:,} environments would {verb} {count * environments:,} {things}, and "
            f"the limit is {limit:,}; take fewer, or a smaller magnitude"
        )


def _check_count(environments: int) -> None:
    if not 1 <= environments <= MAX_ENVIRONMENTS:
        raise InputError(
            f"there must be from 1 to {MAX_ENVIRONMENTS:,} environments, not {shown(environments)}"
        )


def _placed(
    changes: str | os.PathLike[str] | Sequence[Change],
) -> Iterable[tuple[str, Change | str]]:
    """Each change or line, with the words that tell a user where it is."""
    if not isinstance(changes, str | os.PathLike):
        return ((f"change {number}", change) for number, change in enumerate(changes, 1))
    path = os.fspath(changes)
    with located(path):
        text = read_text(path)
    return ((f"{path}: line {number}", line) for number, line in numbered_lines(text))


def _afresh(problem: Problem) -> Problem:
    """The problem as start.tsp will give it: the fixed-point unit may remember earlier edits."""
    costs = problem.costs
    points = costs.coordinates()
    if points is None or costs.metric is None:
        return _as_matrix(problem)
    if costs.overrides():
        return problem
    return Problem(problem.name, problem.ids, _core.Costs.from_coordinates(points, costs.metric))


def _as_matrix(problem: Problem) -> Problem:
    costs = _core.Costs.from_matrix(problem.costs.matrix(), problem.symmetric)
    return Problem(problem.name, problem.ids, costs)

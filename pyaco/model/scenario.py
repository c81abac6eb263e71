"""The environments of a run: a starting problem and the changes that follow."""

import itertools
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from pyaco import _core
from pyaco.errors import InputError
from pyaco.model.change_notes import ChangeNotes
from pyaco.model.changes import Change
from pyaco.model.generator import SEED_LIMIT, swap_count, swaps
from pyaco.model.problem import Problem
from pyaco.model.slots import with_ids
from pyaco.model.values import located, shown

MAX_ENVIRONMENTS = 10_000
MAX_SWAPS = 10_000_000
MAX_NOISY_ARCS = 3_000_000


@dataclass(frozen=True)
class Scenario:
    """The environments of a run: a starting problem, and the changes that follow. Immutable.

    `len(scenario)` is the number of environments. `generate` and `replay` make checked ones.

    Args:
        start: Environment 1.
        changes: The change that leads to each later environment.

    Attributes:
        start: Environment 1.
        changes: One fewer than there are environments.
    """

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
        """Draw random changes. Environment T is the problem after T of them.

        Args:
            problem: The problem to change.
            magnitude: The share of the cities or of the arcs that a change affects, from 0 to 1.
            environments: How many to make, from 1 to 10,000.
            seed: From 0 to 2^64 - 1. It gives the same changes on every platform.
            vary: "cities" swaps cities with spare ones, and "costs" puts noise on arcs. By
                default "costs" for a matrix, and otherwise "cities".

        Returns:
            The scenario.

        Raises:
            InputError: An argument is out of range, the cities of a matrix are to vary, or the
                problem or its changes would be too large to hold.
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
            return cls(_as_reloaded(problem), (Change(),) * (environments - 1))
        first, *later = itertools.islice(changes, environments)
        return cls(_as_reloaded(problem.changed(first)[0]), tuple(later))

    @classmethod
    def replay(
        cls,
        problem: Problem,
        changes: str | os.PathLike[str] | Sequence[Change],
        environments: int | None = None,
    ) -> Self:
        """Take given changes. Environment 1 is the problem itself.

        Args:
            problem: Environment 1.
            changes: The changes, or the path of a file with one in JSON on each line. All are
                checked, even unused ones.
            environments: How many to keep. By default one more than there are changes.

        Returns:
            The scenario.

        Raises:
            InputError: The file cannot be read, a change is invalid or does not fit, or the
                environments are not from 1 to 10,000, or more than the changes make.
        """
        checked = []
        current, notes = problem, ChangeNotes()
        for place, given in _placed(changes):
            with located(place):
                change = given if isinstance(given, Change) else Change.from_json(given)
                change = with_ids(change, current, current.places)
                before, (current, _) = current, current.changed(change)
                notes.give(change, before.costs, before.places, f"{place}: ")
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
        """Go through the environments in order.

        Yields:
            Each one's problem, and the core's edit that led to it (None for the first).

        Raises:
            InputError: A change does not fit, in a scenario that was constructed directly.
        """
        problem = self.start
        yield problem, None
        for change in self.changes:
            problem, edit = problem.changed(change)
            yield problem, edit

    def write(self, directory: str | os.PathLike[str]) -> None:
        """Write start.tsp and changes.jsonl, whose replay is this scenario to the last bit.

        Args:
            directory: It is made if need be. Files of those names are replaced.

        Raises:
            InputError: The files cannot be written, or the starting problem has both
                coordinates and set costs, which TSPLIB cannot hold.
        """
        from pyaco.io.scenarios import write_scenario

        write_scenario(directory, self.start, self.changes)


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
    from pyaco.model.noise import arc_count, noisy_costs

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
    from pyaco.io.scenarios import change_lines

    return change_lines(os.fspath(changes))


def _as_reloaded(problem: Problem) -> Problem:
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

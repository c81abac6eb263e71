"""The class that a user derives from, and what it gets to see."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from random import Random

    from pyaco._core import Round
    from pyaco.model.problem import CityId, Problem

ARGUMENTS = "_pyaco_arguments"
"""The attribute that holds, as text, what a strategy was made with."""
_LONGEST_ARGUMENT = 200


class Strategy(ABC):
    """Decides who sends to whom and when, in place of a topology and a schedule.

    Derive a class, write `migrations`, and give an object of it as the setting `strategy`. It runs
    in the process that leads the run, never in a worker. What a receiver does with a tour is still
    up to `on_migrant`.

    Attributes:
        every: The strategy is asked in each iteration in which some colony improved, and in each
            that this number divides. With None, the default, only in the former.
    """

    every: int | None = None

    def __new__(cls, *values: Any, **keywords: Any) -> Self:
        strategy = super().__new__(cls)
        given = [*map(_literal, values), *(f"{k}={_literal(v)}" for k, v in keywords.items())]
        vars(strategy)[ARGUMENTS] = f"({', '.join(given)})" if given else ""
        return strategy

    def __init__(self) -> None:  # noqa: B027 (without it, stray arguments would pass in silence)
        pass

    @abstractmethod
    def migrations(self, state: StrategyState) -> Iterable[tuple[int, int]]:
        """Say which colonies send their best-so-far tours to which, in this iteration.

        It must be a pure function of `state`: keep nothing from one call to the next, and take
        chance from `state.random` alone. At exact pace an iteration may be asked about twice, and
        a resumed run starts with a new object.

        Args:
            state: The colonies after this iteration's search.

        Returns:
            (sender, receiver) pairs in any order, as a list or by `yield`. Colonies count from 0,
            and none sends to itself. All tours are sent before any is received.
        """

    def __repr__(self) -> str:
        return strategy_name(self)


@dataclass(eq=False)
class StrategyState:
    """What a Strategy sees: the colonies after an iteration's search, before any tour is sent.

    Attributes:
        iteration: Counts from 1 over the whole run.
        environment: Counts from 1.
        frequency: The iterations in each environment.
        mu: The number of colonies.
        improved: The colonies whose ants improved their best-so-far tours in this iteration, in
            rising order. Accepting a migrant does not count.
        last_improved: For each colony, the latest iteration in which it was among `improved`; or,
            if it has not been since the last change, the iteration before this environment's first.
    """

    iteration: int
    environment: int
    frequency: int
    mu: int
    improved: tuple[int, ...]
    last_improved: tuple[int, ...]
    _round: Round = field(repr=False)
    _problem: Problem = field(repr=False)
    _seed: int = field(repr=False)

    @cached_property
    def lengths(self) -> tuple[float, ...]:
        """Of each colony's best-so-far tour. A closed arc counts as a large cost."""
        return tuple(map(self._problem.costs.lengths().value, self._round.lengths))

    @property
    def shortest_before(self) -> float:
        """The shortest length that any colony held before this iteration; `inf` in the first."""
        length = self._round.shortest_before
        return float("inf") if length is None else self._problem.costs.lengths().value(length)

    @cached_property
    def random(self) -> Random:
        """A generator whose numbers follow from the run's seed and this iteration alone."""
        from random import Random

        return Random(self.iteration << 64 | self._seed)

    def tour(self, colony: int) -> list[CityId]:
        """Give a colony's best-so-far tour.

        Args:
            colony: From 0 to μ − 1.

        Returns:
            The ids of the cities, in the order of their visits.
        """
        if colony not in range(self.mu):
            raise IndexError(f"there is no colony {colony!r}")
        return self._problem.tour_ids(self._round.tour(colony))


def strategy_name(strategy: Strategy) -> str:
    """As `--strategy` takes it, with `...` for an argument that cannot be written there."""
    kind = type(strategy)
    return f"{kind.__module__}:{kind.__qualname__}{vars(strategy).get(ARGUMENTS, '')}"


def _literal(value: object) -> str:
    import ast

    try:
        text = repr(value.item() if hasattr(value, "item") else value)
        ast.literal_eval(text[:_LONGEST_ARGUMENT])
    except Exception:
        return "..."
    return text if len(text) <= _LONGEST_ARGUMENT else "..."

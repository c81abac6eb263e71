"""When `solve` ends."""

import math
from typing import NamedTuple, Self

from pyaco.search.limits import ITERATIONS, Range

_AMOUNT = Range(float, 0, math.inf)
_CITIES_PER_SECOND = 1_000
_SHORTEST_DEFAULT = 1.0
_SHORTEST_DEFAULT_FOR_TARGET = 10.0
_LONGEST_DEFAULT = 60.0


class StopRule(NamedTuple):
    """The first limit to be met ends the search."""

    seconds: float
    iterations: int | None
    target: float | None

    @classmethod
    def of(
        cls, size: int, seconds: float | None, iterations: int | None, target: float | None
    ) -> Self:
        """A target may be out of reach, so only `iterations` lifts the default time limit."""
        if iterations is not None:
            iterations = ITERATIONS.check("iterations", iterations)
        if target is not None:
            target = _AMOUNT.check("target", target)
        if seconds is not None:
            return cls(_AMOUNT.check("seconds", seconds), iterations, target)
        if iterations is not None:
            return cls(math.inf, iterations, target)
        shortest = _SHORTEST_DEFAULT if target is None else _SHORTEST_DEFAULT_FOR_TARGET
        return cls(min(max(size / _CITIES_PER_SECOND, shortest), _LONGEST_DEFAULT), None, target)

    @property
    def by_time_alone(self) -> bool:
        return self.iterations is None and self.target is None

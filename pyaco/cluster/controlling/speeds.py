"""How fast workers are, compared with each other."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from pyaco.cluster.protocol.messages import Ability

_MEMORY = 11
_DOUBT = 4
"""A new worker starts with this many comparisons that call it average."""


class Tempo(NamedTuple):
    speed: float = 0.0
    """Iterations of the whole run in a second, if nobody waits."""
    round_trip: float = 0.0
    """The longest, in seconds."""


@dataclass(eq=False)
class Rating:
    """An iteration costs ten times more after a change than in calm, so a reading means something
    only beside others of the same moment. A worker that has none counts as average.
    """

    ability: Ability
    fresh: bool = False
    comparisons: deque[float] = field(default_factory=lambda: deque([1.0] * _DOUBT, _MEMORY))

    @property
    def core_speed(self) -> float:
        """Against the other workers' cores. A reading that straddles a change can be far off."""
        return sorted(self.comparisons)[len(self.comparisons) // 2]

    @property
    def speed(self) -> float:
        return self.ability.cores * self.core_speed

    def note(self, ability: Ability) -> None:
        self.ability, self.fresh = ability, ability.speed > 0


def compare(ratings: Iterable[Rating]) -> None:
    """Rate those who work now, once each has a new reading. The rest keep their standing."""
    ratings = list(ratings)
    if not ratings or not all(rating.fresh for rating in ratings):
        return
    readings = [rating.ability.speed / rating.ability.cores for rating in ratings]
    scale = sum(rating.core_speed for rating in ratings) / sum(readings)
    for rating, reading in zip(ratings, readings, strict=True):
        rating.fresh = False
        rating.comparisons.append(reading * scale)

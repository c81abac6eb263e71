"""Which worker owns which colonies, by their speeds. It never affects an exact result."""

import heapq
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from pyaco.cluster.protocol.messages import SpeedReport

Placement = list[tuple[int, ...]]
_MEMORY = 11
_PRIOR_COMPARISONS = 4
"""A new worker starts with this many comparisons that call it average."""


def place(mu: int, speeds: Sequence[float], owned: Sequence[Sequence[int]]) -> Placement:
    """Shares that let the last worker finish soonest, with as few moves from `owned` as may be.

    New shares are runs of neighbours, which keep most of a ring's or a cube's links in-process.
    """
    counts = [0] * len(speeds)
    queue = [(1 / speed, not owned[worker], worker) for worker, speed in enumerate(speeds)]
    heapq.heapify(queue)
    for _ in range(mu):
        worker = queue[0][2]
        counts[worker] += 1
        more = counts[worker] + 1
        heapq.heapreplace(queue, (more / speeds[worker], more > len(owned[worker]), worker))
    kept = [own[:count] for own, count in zip(owned, counts, strict=True)]
    loose = iter(sorted(set(range(mu)).difference(*kept)))
    return [
        tuple(sorted([*own, *islice(loose, count - len(own))]))
        for own, count in zip(kept, counts, strict=True)
    ]


def iteration_seconds(speeds: Sequence[float], placement: Sequence[Sequence[int]]) -> float:
    return max(len(own) / speed for own, speed in zip(placement, speeds, strict=True))


class RunSpeed(NamedTuple):
    speed: float = 0.0
    """Iterations of the whole run in a second, if nobody waits."""
    round_trip: float = 0.0
    """The longest, in seconds."""


@dataclass(eq=False)
class Rating:
    """An iteration costs ten times more after a change than later, so a reading means something
    only beside others of the same moment. A worker that has none counts as average.
    """

    measured: SpeedReport
    fresh: bool = False
    comparisons: deque[float] = field(
        default_factory=lambda: deque([1.0] * _PRIOR_COMPARISONS, _MEMORY)
    )

    @property
    def core_speed(self) -> float:
        """Against the other workers' cores. A reading that straddles a change can be far off."""
        return sorted(self.comparisons)[len(self.comparisons) // 2]

    @property
    def speed(self) -> float:
        return self.measured.cores * self.core_speed

    def note(self, measured: SpeedReport) -> None:
        self.measured, self.fresh = measured, measured.speed > 0


def compare_speeds(ratings: Iterable[Rating]) -> None:
    """Rate those who work now, once each has a new reading. The rest keep their standing."""
    ratings = list(ratings)
    if not ratings or not all(rating.fresh for rating in ratings):
        return
    readings = [rating.measured.speed / rating.measured.cores for rating in ratings]
    scale = sum(rating.core_speed for rating in ratings) / sum(readings)
    for rating, reading in zip(ratings, readings, strict=True):
        rating.fresh = False
        rating.comparisons.append(reading * scale)

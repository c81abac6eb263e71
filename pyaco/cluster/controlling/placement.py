"""Which worker holds which colonies. This decides the speed of a run, never an exact result."""

import heapq
from collections.abc import Sequence
from itertools import islice

Placement = list[tuple[int, ...]]


def place(mu: int, speeds: Sequence[float], held: Sequence[Sequence[int]]) -> Placement:
    """Shares that let the last worker finish soonest, with as few moves from `held` as may be.

    New shares are runs of neighbours, which keep most of a ring's or a cube's links in-process.
    """
    counts = [0] * len(speeds)
    queue = [(1 / speed, not held[worker], worker) for worker, speed in enumerate(speeds)]
    heapq.heapify(queue)
    for _ in range(mu):
        worker = queue[0][2]
        counts[worker] += 1
        more = counts[worker] + 1
        heapq.heapreplace(queue, (more / speeds[worker], more > len(held[worker]), worker))
    kept = [own[:count] for own, count in zip(held, counts, strict=True)]
    loose = iter(sorted(set(range(mu)).difference(*kept)))
    return [
        tuple(sorted([*own, *islice(loose, count - len(own))]))
        for own, count in zip(kept, counts, strict=True)
    ]


def iteration_seconds(speeds: Sequence[float], placement: Sequence[Sequence[int]]) -> float:
    return max(len(own) / speed for own, speed in zip(placement, speeds, strict=True))

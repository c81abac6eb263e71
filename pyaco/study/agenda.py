"""The runs that a folder lacks, and the order in which to start them."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

from pyaco.study.cells import Cell
from pyaco.study.estimate import estimate_seconds
from pyaco.study.rows import Row


class Run(NamedTuple):
    cell: Cell
    seed: int
    run_id: str
    seconds: float
    """An estimate, for one core."""


def missing_runs(cells: Sequence[Cell], seeds: Sequence[int], rows: Sequence[Row]) -> list[Run]:
    """Seed by seed, so that a sweep that is cut short has served all cells alike."""
    finished = {row.identity for row in rows}
    wanted = ((cell, seed, cell.run_id(seed)) for seed in seeds for cell in cells)
    missing = [each for each in wanted if each[2] not in finished]
    unfinished = list(dict.fromkeys(cell for cell, _, _ in missing))
    seconds = dict(zip(unfinished, estimate_seconds(unfinished, rows), strict=True))
    return [Run(cell, seed, run_id, seconds[cell]) for cell, seed, run_id in missing]


def with_short_ending(runs: Sequence[Run], cores: int) -> list[Run]:
    """The last runs go longest first, so that no core waits for one long run at the end."""
    enough = 2 * (cores - 1) * max((run.seconds for run in runs), default=0)
    start = len(runs)
    while start and enough > 0:
        start -= 1
        enough -= runs[start].seconds
    return [*runs[:start], *sorted(runs[start:], key=lambda run: -run.seconds)]


def duration(runs: Sequence[Run], cores: int) -> float:
    """Seconds until the last run ends, if each goes to the first core that is free."""
    free_at = [0.0] * cores
    for run in runs:
        heapq.heapreplace(free_at, free_at[0] + run.seconds)
    return max(free_at)

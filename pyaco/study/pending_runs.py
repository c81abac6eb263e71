"""The runs that a folder lacks, how long each will take, and the order in which to start them."""

import heapq
import math
import statistics
import threading
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pyaco.colonies.nested import nesting_key
from pyaco.colonies.result import Progress
from pyaco.colonies.run import run as run_job
from pyaco.study.cells import Cell
from pyaco.study.rows import Row

_TRIAL_SECONDS = 0.3
_MAX_TRIALS = 8
_TRIAL_ITERATIONS = 20_000
_TRIAL_ANTS = 100
# Handing a run to a worker, making its environments, and packing its curves.
_OVERHEAD_SECONDS = 0.01


class PendingRun(NamedTuple):
    cell: Cell
    seed: int
    run_id: str
    seconds: float
    """An estimate, for one core."""
    nested: tuple["PendingRun", ...] = ()
    """Further runs whose results its search gives too."""

    def apart(self) -> list["PendingRun"]:
        """Itself and those nested in it, each as a search of its own."""
        return [self._replace(nested=()), *self.nested]


def pending_runs(
    cells: Sequence[Cell], seeds: Sequence[int], rows: Sequence[Row]
) -> list[PendingRun]:
    """Seed by seed, so that a sweep that is cut short has served all cells alike."""
    finished = {row.identity for row in rows}
    wanted = ((cell, seed, cell.run_id(seed)) for seed in seeds for cell in cells)
    missing = [each for each in wanted if each[2] not in finished]
    unfinished = list(dict.fromkeys(cell for cell, _, _ in missing))
    seconds = dict(zip(unfinished, _estimate_seconds(unfinished, rows), strict=True))
    return _nested(
        [PendingRun(cell, seed, run_id, seconds[cell]) for cell, seed, run_id in missing]
    )


def count_runs(runs: Sequence[PendingRun]) -> int:
    return sum(1 + len(run.nested) for run in runs)


def _nested(runs: Sequence[PendingRun]) -> list[PendingRun]:
    """Of runs that one search can serve, the largest takes the others along."""
    keys = {cell: nesting_key(cell.settings) for cell in {run.cell for run in runs}}
    groups = defaultdict(list)
    for run in runs:
        groups[run.cell.inputs, keys[run.cell], run.seed].append(run)
    ranked = (sorted(group, key=lambda run: -run.cell.settings.mu) for group in groups.values())
    return [largest._replace(nested=tuple(others)) for largest, *others in ranked]


def with_longest_first_at_end(runs: Sequence[PendingRun], cores: int) -> list[PendingRun]:
    """The last runs go longest first, so that no core waits for one long run at the end."""
    enough = 2 * (cores - 1) * max((run.seconds for run in runs), default=0)
    start = len(runs)
    while start and enough > 0:
        start -= 1
        enough -= runs[start].seconds
    return [*runs[:start], *sorted(runs[start:], key=lambda run: -run.seconds)]


def makespan(runs: Sequence[PendingRun], cores: int) -> float:
    """Seconds until the last run ends, if each goes to the first core that is free."""
    free_at = [0.0] * cores
    for run in runs:
        heapq.heapreplace(free_at, free_at[0] + run.seconds)
    return max(free_at)


def _estimate_seconds(cells: Sequence[Cell], rows: Sequence[Row]) -> list[float]:
    """From the cell's saved runs, or else from a short trial of its instance."""
    measured = defaultdict(list)
    for row in rows:
        measured[row.hashes, replace(row.settings, seed=0)].append(row.search_seconds)
    step_seconds: dict[tuple[object, ...], float] = {}
    estimates = []
    for cell in cells:
        settings = cell.settings
        kind = (
            cell.inputs.problem,
            settings.algorithm,
            settings.local_search,
            settings.diversity_every,
        )
        if times := measured.get((cell.inputs.hashes, settings)):
            seconds = statistics.median(times)
        else:
            if kind not in step_seconds:
                enough = len(step_seconds) >= _MAX_TRIALS
                step_seconds[kind] = (
                    statistics.median(step_seconds.values()) if enough else _seconds_per_step(cell)
                )
            seconds = step_seconds[kind] * _ant_steps(cell)
        estimates.append(seconds + _OVERHEAD_SECONDS)
    return estimates


def _ant_steps(cell: Cell) -> int:
    settings = cell.settings
    iterations = (settings.frequency or 1) * (settings.environments or 1)
    return iterations * settings.mu * settings.ants * cell.inputs.problem.size


def _seconds_per_step(cell: Cell) -> float:
    """Seconds for one step of one ant, as one colony begins the cell's run."""
    frequency = cell.settings.frequency or 1
    environments = min(cell.settings.environments or 1, math.ceil(_TRIAL_ITERATIONS / frequency))
    settings = replace(
        cell.settings, mu=1, topology="pir", strategy=None, environments=environments
    )
    # A cell may be meant for a cluster whose machines have more memory than this one.
    settings = replace(settings, ants=min(settings.ants, _TRIAL_ANTS))
    job = replace(cell.inputs, receivers=None, strategy=None).job(settings)
    stop, seen = threading.Event(), list[Progress]()

    def stop_when_timed(progress: Progress) -> None:
        seen.append(progress)
        if progress.seconds > _TRIAL_SECONDS and progress.iteration:
            stop.set()

    # An iteration that never reports must not hold the sweep up.
    limit = threading.Timer(10 * _TRIAL_SECONDS, stop.set)
    limit.start()
    try:
        result = run_job(job, threads=1, on_progress=stop_when_timed, stop=stop)
    finally:
        limit.cancel()
    done, seconds = max(1, result.iterations), result.search_seconds or limit.interval
    if done < frequency:
        # An environment's first iterations are its slowest, so the rest goes at the later pace.
        earlier = [each for each in seen if 0 < each.iteration < done]
        since, at = (earlier[0].iteration, earlier[0].seconds) if earlier else (0, 0.0)
        seconds += max(0.0, seconds - at) / (done - since) * (frequency - done)
        done = frequency
    return seconds / (done * settings.ants * job.problem.size)

"""How long one run of each cell will take on one core."""

import math
import statistics
import threading
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pyaco.search.result import Progress
from pyaco.search.run import run
from pyaco.study.cells import Cell
from pyaco.study.rows import Row

_TRIAL_SECONDS = 0.3
_MAX_TRIALS = 8
_TRIAL_ITERATIONS = 20_000
_TRIAL_ANTS = 100
# Handing a run to a worker, making its environments, and packing its curves.
_OVERHEAD_SECONDS = 0.01


def estimate_seconds(cells: Sequence[Cell], rows: Sequence[Row]) -> list[float]:
    """From the cell's saved runs, or else from a short trial of its instance."""
    measured = defaultdict(list)
    for row in rows:
        hashes = (row.instance_hash, row.links_hash, row.changes_hash)
        measured[hashes, replace(row.settings, seed=0)].append(row.search_seconds)
    paces: dict[tuple[object, ...], float] = {}
    estimates = []
    for cell in cells:
        settings = cell.settings
        kind = (cell.inputs.problem, settings.local_search, settings.diversity_every)
        if times := measured.get((cell.inputs.hashes, settings)):
            seconds = statistics.median(times)
        else:
            if kind not in paces:
                enough = len(paces) >= _MAX_TRIALS
                paces[kind] = statistics.median(paces.values()) if enough else _try_out(cell)
            seconds = paces[kind] * _ant_steps(cell)
        estimates.append(seconds + _OVERHEAD_SECONDS)
    return estimates


def _ant_steps(cell: Cell) -> int:
    settings = cell.settings
    iterations = (settings.frequency or 1) * (settings.environments or 1)
    return iterations * settings.mu * settings.ants * cell.inputs.problem.size


def _try_out(cell: Cell) -> float:
    """Seconds for one step of one ant, as one colony begins the cell's run."""
    frequency = cell.settings.frequency or 1
    environments = min(cell.settings.environments or 1, math.ceil(_TRIAL_ITERATIONS / frequency))
    settings = replace(cell.settings, mu=1, topology="pir", environments=environments)
    # A cell may be meant for a cluster whose machines have more memory than this one.
    settings = replace(settings, ants=min(settings.ants, _TRIAL_ANTS))
    job = replace(cell.inputs, receivers=None).job(settings)
    stop, seen = threading.Event(), list[Progress]()

    def watch(progress: Progress) -> None:
        seen.append(progress)
        if progress.seconds > _TRIAL_SECONDS and progress.iteration:
            stop.set()

    # An iteration that never reports must not hold the sweep up.
    limit = threading.Timer(10 * _TRIAL_SECONDS, stop.set)
    limit.start()
    try:
        result = run(job, threads=1, on_progress=watch, stop=stop)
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

"""One search, as a Dask worker does it."""

import math
import pickle
import threading
from datetime import UTC, datetime
from typing import NamedTuple

from distributed import get_worker

from pyaco import _core
from pyaco.colonies.job import Job
from pyaco.colonies.nested import run_nested
from pyaco.colonies.result import Result
from pyaco.colonies.run import run
from pyaco.colonies.settings import Settings
from pyaco.errors import InputError, RunError
from pyaco.study.cells import Inputs
from pyaco.study.curves import Curves, pack_curves
from pyaco.study.rows import Row


class Finished(NamedTuple):
    row: Row
    curves: bytes


Performed = list[Finished | str] | str
"""The outcome of each run, or why their search failed."""


class OtherVersionError(RunError):
    """A worker that joined during the sweep has another version of pyaco."""


def perform(version: str, inputs: bytes, runs: list[Settings], run_ids: list[str]) -> Performed:
    """A failure comes back as its message, since not every exception survives pickling."""
    worker = get_worker()
    if version != _core.__version__:
        raise OtherVersionError(
            f"the worker at {worker.address} has pyaco {_core.__version__}, and this is {version}"
        )
    task, stop = worker.state.tasks.get(worker.get_current_task()), threading.Event()

    def is_unwanted() -> bool:
        # Dask cannot end a thread, and a sweep that has gone must not keep a cluster busy.
        return task is None or task.state == "cancelled"

    def check_wanted(_: object) -> None:
        if is_unwanted():
            stop.set()

    try:
        given: Inputs = pickle.loads(inputs)
        jobs = list(map(given.job, runs))
        if len(jobs) > 1:
            results = run_nested(jobs, is_unwanted)
        else:
            results = [run(jobs[0], threads=1, on_progress=check_wanted, stop=stop)]
        if is_unwanted():
            return "the run was cancelled"
        return [_finished(given, *each) for each in zip(jobs, results, run_ids, strict=True)]
    except (InputError, RunError) as error:
        return str(error)
    except BaseException as error:  # A panic in the core is no Exception.
        return f"{type(error).__name__}: {error}"


def _finished(given: Inputs, job: Job, result: Result, run_id: str) -> Finished | str:
    if result.interrupted or result.offline_performance is None:
        return "the run was cancelled"
    try:
        job.check_tours(result)
    except RunError as error:
        return str(error)
    row = Row(
        instance=result.instance,
        settings=job.settings,
        offline_performance=result.offline_performance,
        best_before_change=_mean([each.best_length for each in result.environments]),
        migrations=len(result.migrations),
        mean_diversity=_mean([v for _, v in result.diversity]) if result.diversity else None,
        robustness=result.robustness,
        mean_branching=_mean([v for _, v in result.branching]) if result.branching else None,
        search_seconds=result.search_seconds,
        finished_at=now(),
        version=result.version,
        instance_hash=given.hashes.instance,
        links_hash=given.hashes.links,
        changes_hash=given.hashes.changes,
        strategy_hash=given.hashes.strategy,
        run_id=run_id,
    )
    return Finished(row, pack_curves(Curves.of(result)))


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def _mean(values: list[float]) -> float:
    return math.fsum(values) / len(values)

"""Hands runs to a Dask cluster in order, and gives back each outcome as it comes."""

import itertools
import logging
import os
import pickle
import queue
import time
import warnings
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from distributed import KilledWorker

from pyaco import _core
from pyaco.errors import RunError
from pyaco.study.cells import Inputs
from pyaco.study.pending_runs import PendingRun
from pyaco.study.pools import Pool
from pyaco.study.task import Finished, OtherVersionError, Performed, perform

_log = logging.getLogger(__name__)
# Enough that no core waits for this process, and few enough that any plan starts at once.
_AHEAD_PER_CORE = 8
_TICK_SECONDS = 0.5
_CHECK_SECONDS = 2.0
_FETCH_SECONDS = 10
_INLINE_BYTES = 256 << 10
_KILLED = "every worker that tried this run died, perhaps for lack of memory"

Outcome = tuple[PendingRun, Finished | str]


def dispatch(pool: Pool, runs: Sequence[PendingRun]) -> Iterator[Outcome | None]:
    """Gives None for a tick in which no run ended. A run that came with another took 0 seconds."""
    submitter = _Submitter(pool.client)
    retry_alone, retry_apart = list[PendingRun](), list[PendingRun]()
    # Dask blames a worker's death on every run that was assigned to it, even on those that had
    # not started. So such a run counts as failed only if it also kills workers when it is alone.
    for ended in _outcomes(pool, submitter, runs):
        if ended and ended[0].nested:
            # The smaller runs may well succeed where the largest has failed.
            retry_apart += ended[0].apart()
            yield None
        elif ended and ended[1] is _KILLED:
            retry_alone.append(ended[0])
            yield None
        else:
            yield ended
    if retry_apart:
        yield from dispatch(pool, retry_apart)
    if retry_alone:
        _log.warning("Runs whose workers kept dying are now tried alone: %d.", len(retry_alone))
    for run in retry_alone:
        yield from _outcomes(pool, submitter, [run])


def _outcomes(
    pool: Pool, submitter: "_Submitter", runs: Sequence[PendingRun]
) -> Iterator[Outcome | None]:
    waiting, pending = iter(runs), dict[Any, PendingRun]()
    ended = queue.SimpleQueue[Any]()
    left, cores, checked_at = len(runs), pool.count_cores(), time.monotonic()
    while left:
        if time.monotonic() - checked_at > _CHECK_SECONDS:
            before, cores, checked_at = cores, pool.count_cores(), time.monotonic()
            if before and not cores:
                _log.warning("The scheduler has no workers left. Waiting for one to join.")
        room = max(0, _AHEAD_PER_CORE * max(1, cores) - len(pending))
        try:
            for run in itertools.islice(waiting, room):
                future = submitter.submit(run)
                pending[future] = run
                future.add_done_callback(ended.put)
        except Exception:
            pool.count_cores()  # Says so in plain words, if the cause is that the cluster is lost.
            raise
        try:
            future = ended.get(timeout=_TICK_SECONDS)
        except queue.Empty:
            yield None
            continue
        if (outcome := _fetch(pool, future)) is None:
            future.add_done_callback(ended.put)
            continue
        if outcome is _KILLED:
            submitter.forget_inputs()
        left -= 1
        yield from _by_run(pending.pop(future), outcome)
        future.release()


def _by_run(run: PendingRun, outcome: Performed) -> list[Outcome]:
    """A run still has its nested ones only if their common search failed."""
    if isinstance(outcome, str):
        return [(run, outcome)]
    largest, *nested = run.apart()
    along = [each._replace(seconds=0) for each in nested]
    return list(zip([largest, *along], outcome, strict=True))


def _fetch(pool: Pool, future: Any) -> Performed | None:
    """None if the outcome was lost with its worker, and Dask is doing the run again."""
    if not future.done():
        return None
    try:
        outcome: Performed = future.result(timeout=_FETCH_SECONDS)
    except TimeoutError as error:
        return f"TimeoutError: {error}" if future.status == "error" else None
    except OtherVersionError as error:
        raise RunError(f"{error}; upgrade or stop it, and run the same command again") from None
    except KilledWorker:
        return _KILLED
    except Exception as error:
        pool.count_cores()
        if future.cancelled():
            raise RunError("the scheduler dropped the sweep; the same command resumes it") from None
        return f"{type(error).__name__}: {error}"
    return outcome


class _Submitter:
    def __init__(self, client: Any) -> None:
        self._client = client
        # Keys of its own, so that no sweep inherits a cancelled task of another.
        self._token = os.urandom(8).hex()
        self._positions = itertools.count()
        self._packed = cache(self._pack)

    def submit(self, run: PendingRun) -> Any:
        position = next(self._positions)
        return self._client.submit(
            perform,
            _core.__version__,
            self._packed(run.cell.inputs),
            [each.cell.with_seed(each.seed) for each in run.apart()],
            [each.run_id for each in run.apart()],
            key=(f"pyaco-{self._token}", position),
            priority=-position,
        )

    def forget_inputs(self) -> None:
        """The task that carries them may have been blamed too, and would fail every later run."""
        self._packed.cache_clear()

    def _pack(self, inputs: Inputs) -> Any:
        data = pickle.dumps(inputs)
        if len(data) <= _INLINE_BYTES:
            return data
        # Sent once, as a task: scattered data would be lost with the worker that holds it.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(bytes, data, pure=False)

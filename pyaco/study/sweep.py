"""Runs what a folder lacks of a plan."""

import logging
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyaco import _core
from pyaco.errors import InputError
from pyaco.study.cells import Cell, prepare_cells
from pyaco.study.experiment import Experiment, load_experiment
from pyaco.study.folder import FolderWriter, locked, saved_rows
from pyaco.study.pending_runs import (
    PendingRun,
    count_runs,
    makespan,
    pending_runs,
    with_longest_first_at_end,
)
from pyaco.study.plan import ExperimentPlan, PlanSource, read_plan
from pyaco.study.pool_choice import PoolChoice, fitted_to_memory
from pyaco.study.rows import Failure, Row
from pyaco.system.files import expanded

if TYPE_CHECKING:
    from pyaco.study.pools import Pool

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SweepProgress:
    """The state of a sweep, as `experiment` passes it to `on_progress`.

    Attributes:
        cells: The plan's distinct combinations of an instance and settings, seeds aside.
        runs: All that the plan asks for: each cell with each seed.
        saved: Of those, the ones that the folder holds.
        failed: The runs that have failed in this sweep.
        cores: How many runs could go on at once when the sweep began.
        share_done: Of this sweep's work, from 0 to 1, by the estimated time of each run.
        seconds: Since the first run was handed out.
        seconds_left: An estimate, corrected by the speed so far.
    """

    cells: int
    runs: int
    saved: int
    failed: int
    cores: int
    share_done: float
    seconds: float
    seconds_left: float

    @property
    def left(self) -> int:
        """The runs that are neither saved nor failed."""
        return self.runs - self.saved - self.failed


OnProgress = Callable[[SweepProgress], None]


def experiment(
    plan: PlanSource,
    out: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    patience: float | None = None,
    dashboard: int | None = None,
    mix_versions: bool = False,
    on_progress: OnProgress | None = None,
    **overrides: Any,
) -> Experiment:
    """Do the runs of a plan that the folder `out` lacks, and return all that it then holds.

    Each run is saved as it ends, so the same call resumes a sweep that was interrupted. A run that
    fails raises nothing: it is among the `failures` of the result. Needs the `study` extra.

    Args:
        plan: A built-in plan's name, a TOML file or a dict. Its keys are `name`, `instance`,
            `runs`, the fields of `Settings` and the options of `read`. A list of instances or of
            a setting's values is an axis of the grid.
        out: The folder for the results, which is made if need be.
        workers: Local processes, each doing one run at a time. By default one for each core, or
            as many as fit in memory.
        scheduler: The address of your own Dask scheduler, such as "tcp://HOST:8786", in place of
            a local cluster. It excludes `workers` and `dashboard`.
        patience: Seconds to wait for that scheduler, and then for its first worker; by default 10.
        dashboard: The port on 127.0.0.1 for the local cluster's dashboard, or 0 for any free one.
            It needs Bokeh. By default there is none.
        mix_versions: Accept a folder that holds runs of another version of pyaco.
        on_progress: Called with a `SweepProgress` before the first run, after each, and twice a
            second in between.
        **overrides: Keys that replace the plan's, such as `mu=[4, 8]` or `runs=5`.

    Returns:
        The folder as `load_experiment` reads it, with the runs of earlier plans too.

    Raises:
        InputError: The plan, a file that it names or an option is wrong; a run cannot fit in
            memory; the extra is missing; or the folder is damaged, unwritable, in use by another
            sweep or of another version.
        RunError: The cluster cannot be started or reached, is lost, or has another version of
            pyaco.
    """
    choice = PoolChoice(workers, scheduler, patience, dashboard)
    sweep(read_plan(plan, overrides), out, choice, mix_versions, on_progress or (lambda _: None))
    return load_experiment(out)


def sweep(
    plan: ExperimentPlan,
    out: str | os.PathLike[str],
    choice: PoolChoice,
    mix_versions: bool,
    on_progress: OnProgress,
) -> None:
    folder, cells = _folder(out), prepare_cells(plan)
    with ExitStack() as stack:
        stack.enter_context(locked(folder))
        rows = _usable_rows(folder, mix_versions)
        choice = fitted_to_memory(choice, cells, plan.seeds, rows)
        runs = pending_runs(cells, plan.seeds, rows)
        pool = stack.enter_context(choice.open(len(runs))) if runs else None
        cores = max(1, pool.count_cores()) if pool else 1
        runs = with_longest_first_at_end(runs, cores)
        writer = FolderWriter(folder, rows, plan.name, _plan_record(plan, cells))
        start = _initial_progress(plan, cells, runs, cores)
        on_progress(start)
        if pool:
            for progress in _run_and_save(pool, runs, writer, start):
                on_progress(progress)
            writer.prune_failures()


def preview_sweep(
    plan: ExperimentPlan, out: str | None, choice: PoolChoice, mix_versions: bool
) -> SweepProgress:
    """The state in which `sweep` would begin, after the same checks. Writes nothing."""
    cells = prepare_cells(plan)
    rows = [] if out is None else _usable_rows(_folder(out), mix_versions)
    choice = fitted_to_memory(choice, cells, plan.seeds, rows)
    runs = pending_runs(cells, plan.seeds, rows)
    cores = choice.count_cores(len(runs))
    return _initial_progress(plan, cells, with_longest_first_at_end(runs, cores), cores)


def _run_and_save(
    pool: "Pool", runs: Sequence[PendingRun], writer: FolderWriter, state: SweepProgress
) -> Iterator[SweepProgress]:
    from pyaco.study.run_queue import dispatch
    from pyaco.study.task import now

    started, work, expected = time.monotonic(), sum(run.seconds for run in runs), state.seconds_left
    share, end, searches = 0.0, expected, 0
    for ended in dispatch(pool, runs):
        seconds = time.monotonic() - started
        if ended:
            run, outcome = ended
            if isinstance(outcome, str):
                name, settings = run.cell.inputs.problem.name, run.cell.with_seed(run.seed)
                writer.add_failure(failure := Failure(name, settings, outcome, now(), run.run_id))
                _log.warning("A run failed (%s): %s", failure.label, outcome)
                state = replace(state, failed=state.failed + 1)
            else:
                writer.add_row(*outcome)
                state = replace(state, saved=state.saved + 1)
            share = min(1.0, share + run.seconds / work)
            searches += run.seconds > 0
            # The pace counts once every core has had time for a few runs.
            early = state.left and searches < 2 * state.cores
            end = expected if early else seconds / share
        yield replace(state, share_done=share, seconds=seconds, seconds_left=max(0, end - seconds))


def _folder(out: str | os.PathLike[str]) -> Path:
    if not os.fspath(out):
        raise InputError("the folder for the results needs a name")
    return expanded(out)


def _usable_rows(folder: Path, mix_versions: bool) -> list[Row]:
    rows = saved_rows(folder)
    others = sorted({row.version for row in rows} - {_core.__version__})
    if others and not mix_versions:
        raise InputError(
            f"{folder} holds runs of pyaco {', '.join(others)}, and this is {_core.__version__}, "
            "whose results may differ; choose another folder, or allow it with --mix-versions"
        )
    return rows


def _initial_progress(
    plan: ExperimentPlan, cells: Sequence[Cell], runs: Sequence[PendingRun], cores: int
) -> SweepProgress:
    total = len(cells) * len(plan.seeds)
    return SweepProgress(
        len(cells), total, total - count_runs(runs), 0, cores, 0, 0, makespan(runs, cores)
    )


def _plan_record(plan: ExperimentPlan, cells: Sequence[Cell]) -> dict[str, Any]:
    """With the instances' names, since their paths mean nothing to whoever is sent the folder."""
    names = list(dict.fromkeys(cell.inputs.problem.name for cell in cells))
    seed = plan.seeds.start if isinstance(plan.seeds, range) else plan.seeds
    return {
        "name": plan.name,
        **plan.axes,
        "instance": names,
        "seed": seed,
        "runs": len(plan.seeds),
    }

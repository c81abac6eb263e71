"""Which cluster a sweep runs on, and with how many workers. Only opening one imports Dask."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import TYPE_CHECKING

from pyaco.colonies.footprint import count_fitting_runs
from pyaco.errors import InputError
from pyaco.limits import Range
from pyaco.study.cells import Cell
from pyaco.study.rows import Row
from pyaco.system.cores import usable_cores

if TYPE_CHECKING:
    from pyaco.study.pools import Pool

PATIENCE_SECONDS = 10.0

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PoolChoice:
    workers: int | None = None
    scheduler: str | None = None
    patience: float | None = None
    dashboard: int | None = None

    def __post_init__(self) -> None:
        if not find_spec("distributed"):
            raise InputError("experiments need the study extra: pip install '.[study]'")
        for name, limits in (("workers", Range(int, 1, 1024)), ("dashboard", Range(int, 0, 65535))):
            if (value := getattr(self, name)) is not None:
                limits.check(name, value)
                if self.scheduler is not None:
                    raise InputError(f"{name} is for a local cluster, not for your own scheduler")
        if self.patience is not None:
            Range(float, 0.1, 10**6).check("patience", self.patience)
        if self.dashboard is not None and not find_spec("bokeh"):
            raise InputError("Dask's dashboard needs Bokeh: pip install bokeh")

    def open(self, runs: int) -> AbstractContextManager[Pool]:
        if self.scheduler is None:
            from pyaco.study.pools import local_pool

            return local_pool(self.count_cores(runs), self.dashboard)
        from pyaco.study.pools import remote_pool

        return remote_pool(self.scheduler, self.patience or PATIENCE_SECONDS)

    def count_cores(self, runs: int) -> int:
        if self.scheduler is None or not runs:
            return max(1, min(runs, self.workers or usable_cores()))
        with self.open(runs) as pool:
            return max(1, pool.count_cores())


def fitted_to_memory(
    choice: PoolChoice, cells: Sequence[Cell], seeds: Sequence[int], rows: Sequence[Row]
) -> PoolChoice:
    """A cell that cannot fit is an InputError. One that fits only alone lowers the workers.

    Only a local cluster is fitted. On the user's own, each worker checks each run.
    """
    if choice.scheduler is not None:
        return choice
    finished = {row.identity for row in rows}
    left = {cell: sum(cell.run_id(seed) not in finished for seed in seeds) for cell in cells}
    workers = wanted = choice.count_cores(sum(left.values()))
    # Of cells that differ in nothing that takes memory, one stands for all.
    kinds = {_memory_key(cell): cell for cell in cells if left[cell]}
    for cell in kinds.values():
        job = replace(cell.inputs, strategy=None).job(cell.settings)
        try:
            workers = count_fitting_runs(job, workers)
        except InputError as error:
            settings = cell.settings
            where = f"{job.problem.name}, mu = {settings.mu}, ants = {settings.ants}"
            raise InputError(f"with {where}: {error}") from None
    if workers == wanted:
        return choice
    if choice.workers is not None:
        _log.warning("The largest runs fit in memory only %d at a time; see --workers.", workers)
        return choice
    _log.warning(
        "The largest runs fit in memory only %d at a time; using no more workers.", workers
    )
    return replace(choice, workers=workers)


def _memory_key(cell: Cell) -> tuple[object, ...]:
    settings = cell.settings
    sizes = (settings.mu, settings.ants, settings.candidates, settings.environments)
    return cell.inputs.problem, cell.inputs.hashes.changes, settings.vary, settings.beta, sizes

"""Fits a local cluster to the memory. On the user's own, each worker checks each run."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from pyaco.errors import InputError
from pyaco.search.memory_check import count_fitting_runs
from pyaco.study.cells import Cell
from pyaco.study.pools.choice import PoolChoice
from pyaco.study.rows import Row

_log = logging.getLogger(__name__)


def fitted_to_memory(
    choice: PoolChoice, cells: Sequence[Cell], seeds: Sequence[int], rows: Sequence[Row]
) -> PoolChoice:
    """A cell that cannot fit is an InputError. One that fits only alone lowers the workers."""
    if choice.scheduler is not None:
        return choice
    finished = {row.identity for row in rows}
    left = {cell: sum(cell.run_id(seed) not in finished for seed in seeds) for cell in cells}
    workers = wanted = choice.count_cores(sum(left.values()))
    # Of cells that differ in nothing that takes memory, one stands for all.
    kinds = {_kind(cell): cell for cell in cells if left[cell]}
    for cell in kinds.values():
        job = cell.inputs.job(cell.settings)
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


def _kind(cell: Cell) -> tuple[object, ...]:
    settings = cell.settings
    sizes = (settings.mu, settings.ants, settings.candidates, settings.environments)
    return cell.inputs.problem, cell.inputs.hashes[2], settings.vary, settings.beta, sizes

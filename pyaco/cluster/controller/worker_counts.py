"""How many workers a run gets."""

import os
import sys
from typing import NamedTuple

from pyaco.colonies.footprint import Footprint
from pyaco.colonies.job import Job
from pyaco.errors import InputError
from pyaco.system.cgroups import cgroup_memory_limit
from pyaco.system.cores import usable_cores

DEFAULT_PATIENCE = 5.0
_WORKERS_PER_CORE = 4
_WORKERS_ON_ANY_CORES = 32
_WORKER_BYTES = 32 << 20
_SPARE_FILES = 48


class WorkerCounts(NamedTuple):
    """The workers that a run is to have."""

    local: int
    threads: int = 1
    """For each local worker."""
    remote: int = 0
    """To wait for before the start."""
    allows_remote: bool = False
    local_fallback: bool = False
    """Whether a local worker may be started when no other is left."""
    patience: float = DEFAULT_PATIENCE


def count_workers(job: Job, wanted: int | None) -> int:
    # A worker has two links to each neighbour, and the controller two to each worker.
    files = _open_file_limit()
    by_files = max(1, (files - _SPARE_FILES) // 2)
    if wanted is not None:
        if min(wanted, job.mu) > by_files:
            raise InputError(
                f"the limit of {files} open files allows {by_files} workers, not {wanted}: "
                "ask for fewer, or raise it with `ulimit -n`"
            )
        return min(wanted, job.mu)
    footprint = Footprint(job.scenario.start, job.settings)
    # A matrix is held as received, as decoded and in fixed point.
    each = _WORKER_BYTES + 2 * footprint.tables + 3 * footprint.matrix
    by_memory = (_memory_bytes() - job.mu * footprint.least_colony) // 2 // each
    by_cores = max(_WORKERS_ON_ANY_CORES, _WORKERS_PER_CORE * usable_cores())
    return max(1, min(job.mu, by_files, by_memory, by_cores))


def check_remote_workers(local: int, remote: int) -> None:
    files = _open_file_limit()
    if 2 * (local + remote) + _SPARE_FILES > files and remote:
        raise InputError(
            f"the limit of {files} open files is too low for {local + remote} workers: "
            "raise it with `ulimit -n`"
        )


def _open_file_limit() -> int:
    limit = 0 if sys.platform == "win32" else os.sysconf("SC_OPEN_MAX")
    return limit if limit > 0 else sys.maxsize


def _memory_bytes() -> int:
    if sys.platform == "win32":  # It has no local workers, as the launcher will say.
        return 0
    return int(min(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), cgroup_memory_limit()))

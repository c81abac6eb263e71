"""How many local workers a run gets."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from pyaco.errors import InputError
from pyaco.search.cores import usable_cores
from pyaco.search.job import Job

_WORKERS_PER_CORE = 4
_WORKERS_ON_ANY_CORES = 32
_WORKER_BYTES = 32 << 20
_BYTES_PER_CANDIDATE = 32
_SPARE_FILES = 48
_MEMORY_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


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
    costs = job.scenario.start.costs
    tables = costs.size * job.settings.candidates * _BYTES_PER_CANDIDATE
    matrix = 0 if costs.metric else 3 * 8 * costs.size**2  # As received, decoded and fixed point.
    by_memory = _memory_bytes() // 2 // (_WORKER_BYTES + tables + matrix)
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
    limit = os.sysconf("SC_OPEN_MAX")
    return limit if limit > 0 else sys.maxsize


def _memory_bytes() -> int:
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for path in _MEMORY_LIMITS:
        with suppress(OSError, ValueError):  # No such control group, or "max".
            limits.append(int(Path(path).read_text()))
    return min(limits)

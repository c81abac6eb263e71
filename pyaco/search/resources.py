"""The CPU time and memory that this process may use.

Linux's control groups count, in versions 1 and 2. Slurm and systemd put a process several groups
deep, and a limit on any group above it binds it.
"""

import math
import os
import re
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from pyaco.search.limits import THREADS

_PROCESS = Path("/proc/self")
_SWAP_PER_MEMORY = 3
_least_used: dict[str, int] = {}


def usable_cores() -> int:
    """The cores this process may run on, or fewer where a container caps its CPU time."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return math.ceil(min(cores, cpu_quota()))


def resolve_threads(threads: int | None) -> int:
    """The number asked for, checked; by default the usable cores."""
    return usable_cores() if threads is None else int(THREADS.check("threads", threads))


class MemoryLimit(NamedTuple):
    name: str
    total: float
    used: int
    """By this process."""
    shared: bool
    """Whether child processes draw on it too. Otherwise each has a limit of its own."""

    @property
    def room(self) -> float:
        return max(0, self.total - self.used)


def memory_limits() -> list[MemoryLimit]:
    """Swap counts as memory, and other programs do not count, since they may end or give way."""
    import psutil

    usage = psutil.Process().memory_info()
    with warnings.catch_warnings(action="ignore"):  # About statistics that are not needed here.
        memory, swap = psutil.virtual_memory().total, psutil.swap_memory().total
    if sys.platform != "linux":  # macOS and Windows add swap as it is needed.
        swap = max(swap, _SWAP_PER_MEMORY * memory)
    # Pages of files can be dropped and read again.
    own = _lowest("own", usage.rss - getattr(usage, "shared", 0))
    limits = [
        MemoryLimit("this machine's memory", memory + swap, own, shared=True),
        MemoryLimit(
            "the memory limit of this container or job", cgroup_memory_limit(swap), own, True
        ),
    ]
    if sys.platform == "linux":  # Other systems lack these limits, or do not enforce them.
        import resource

        for name, kind, used in (
            ("`ulimit -v`", resource.RLIMIT_AS, usage.vms),
            ("`ulimit -d`", resource.RLIMIT_DATA, usage.data),
        ):
            if (soft := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits.append(MemoryLimit(name, soft, _lowest(name, used), shared=False))
    return [limit for limit in limits if limit.total < math.inf]


def resident_bytes() -> int:
    import psutil

    return psutil.Process().memory_info().rss


def reserved_bytes() -> int:
    import psutil

    return psutil.Process().memory_info().vms


def _lowest(measure: str, used: int) -> int:
    """The allocator keeps what an earlier search freed, and the next search can use it again."""
    _least_used[measure] = min(used, _least_used.get(measure, used))
    return _least_used[measure]


def cpu_quota() -> float:
    """The cores' worth of CPU time that is allowed; `inf` if there is no cap."""
    quotas = [math.inf]
    for folder in _cgroup_folders("cpu"):
        words = _words(folder / "cpu.max") or [
            *_words(folder / "cpu.cfs_quota_us"),
            *_words(folder / "cpu.cfs_period_us"),
        ]
        # No limit is spelt "max" in version 2 and "-1" in version 1.
        if len(words) == 2 and all(word.isdecimal() and int(word) for word in words):
            quotas.append(int(words[0]) / int(words[1]))
    return min(quotas)


def cgroup_memory_limit(swap: int = 0) -> float:
    """In bytes, with as much of the machine's `swap` as is allowed; `inf` if there is no cap."""
    folders = list(_cgroup_folders("memory"))

    def least(*names: str) -> float:
        words = (word for folder in folders for name in names for word in _words(folder / name))
        return min((int(word) for word in words if word.isdecimal()), default=math.inf)

    memory = least("memory.max", "memory.limit_in_bytes")
    # Version 2 limits swap alone, and version 1 the sum.
    return min(memory + min(swap, least("memory.swap.max")), least("memory.memsw.limit_in_bytes"))


def _cgroup_folders(controller: str) -> Iterator[Path]:
    """Of this process's groups and of each group above them, as far as they are mounted."""
    groups = {}
    for line in _text(_PROCESS / "cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _text(_PROCESS / "mountinfo").splitlines():
        mount, _, system = (part.split(" ") for part in line.partition(" - "))
        if (group := groups.get(system[0])) is None:
            continue
        if system[0] == "cgroup" and controller not in system[-1].split(","):
            continue
        # A container mounts its own group, and not the root of the hierarchy.
        root, place = (_unescaped(field) for field in mount[3:5])
        if group.is_relative_to(root) and ".." not in (inner := group.relative_to(root)).parts:
            yield from (Path(place, level) for level in (inner, *inner.parents))


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), field)


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "surrogateescape")
    except OSError:
        return ""

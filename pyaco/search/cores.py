"""How many threads this process can keep busy."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

from pyaco.search.limits import THREADS


def usable_cores() -> int:
    """The cores this process may run on, or fewer where a container caps its CPU time."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return math.ceil(min(cores, cpu_quota()))


def cpu_quota() -> float:
    """The cores' worth of CPU time that a container allows; `inf` if there is no cap."""
    return min(_quotas(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")), default=math.inf)


def resolve_threads(threads: int | None) -> int:
    """The number asked for, checked; by default the usable cores."""
    return usable_cores() if threads is None else int(THREADS.check("threads", threads))


def _quotas(membership: Path, mount: Path) -> Iterator[float]:
    """The quota, in cores, of this process's cgroups and of each group above them."""
    for line in _text(membership).splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        inner = Path(group.lstrip("/"))
        for level in (inner, *inner.parents):
            if not controllers:
                words = _text(mount / level / "cpu.max").split()
            elif "cpu" in controllers.split(","):
                folder = mount / "cpu" / level
                words = [_text(folder / f"cpu.cfs_{part}_us") for part in ("quota", "period")]
            else:
                break
            # No limit is spelt "max" in version 2 and "-1" in version 1.
            if len(words) == 2 and all(word.isdecimal() and int(word) for word in words):
                yield int(words[0]) / int(words[1])


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""

"""The cores that this process may use."""

import math
import os

from pyaco.limits import THREADS
from pyaco.system.cgroups import cpu_quota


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

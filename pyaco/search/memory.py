"""The limits on memory that this process is under."""

import math
import sys
import warnings
from typing import NamedTuple

from pyaco.search import cgroups

_SWAP_PER_MEMORY = 3
_least_used: dict[str, int] = {}


class Limit(NamedTuple):
    name: str
    total: float
    used: int
    """By this process."""
    shared: bool
    """Whether child processes draw on it too. Otherwise each has a limit of its own."""

    @property
    def room(self) -> float:
        return max(0, self.total - self.used)


def memory_limits() -> list[Limit]:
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
        Limit("this machine's memory", memory + swap, own, shared=True),
        Limit("the memory limit of this container or job", cgroups.memory_limit(swap), own, True),
    ]
    if sys.platform == "linux":  # Other systems lack these limits, or do not enforce them.
        import resource

        for name, kind, used in (
            ("`ulimit -v`", resource.RLIMIT_AS, usage.vms),
            ("`ulimit -d`", resource.RLIMIT_DATA, usage.data),
        ):
            if (soft := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits.append(Limit(name, soft, _lowest(name, used), shared=False))
    return [limit for limit in limits if limit.total < math.inf]


def resident_bytes() -> int:
    import psutil

    return psutil.Process().memory_info().rss


def _lowest(measure: str, used: int) -> int:
    """The allocator keeps what an earlier search freed, and the next search can use it again."""
    _least_used[measure] = min(used, _least_used.get(measure, used))
    return _least_used[measure]

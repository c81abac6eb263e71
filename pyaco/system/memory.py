"""The memory that this process may use. The core aborts without it, so searches ask beforehand."""

import math
import sys
import warnings
from collections.abc import Callable
from typing import NamedTuple

from pyaco.errors import InputError
from pyaco.system.cgroups import cgroup_memory_limit

# Less than the interpreter itself takes, so not worth a look at the limits.
NEGLIGIBLE_BYTES = 32 << 20
_SWAP_PER_MEMORY = 3
_least_used: dict[str, int] = {}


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


def check_fits(need: int, what: str, advice: str) -> None:
    if need > NEGLIGIBLE_BYTES:
        refuse_if_over(memory_limits(), lambda _: need, what, advice)


def for_children(limits: list[MemoryLimit]) -> list[MemoryLimit]:
    """A child process has the whole of a limit that is not shared."""
    return [limit if limit.shared else limit._replace(used=0) for limit in limits]


def refuse_if_over(
    limits: list[MemoryLimit], need: Callable[[MemoryLimit], int], what: str, advice: str
) -> None:
    for limit in sorted(limits, key=lambda limit: limit.total):
        if need(limit) > limit.room:
            raise InputError(
                f"{what} at least {_size(limit.used + need(limit))} of memory, and {limit.name} "
                f"is {_size(limit.total)}; {advice}"
            )


def _size(count: float) -> str:
    return f"{count / 2**30:,.2f} GiB" if count >= 2**30 else f"{count / 2**20:,.0f} MiB"

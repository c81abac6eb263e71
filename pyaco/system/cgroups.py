"""The limits that Linux's control groups, of version 1 or 2, put on this process.

Slurm and systemd put a process several groups deep, and a limit on any group above it binds it.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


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

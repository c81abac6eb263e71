"""How much of unequal workers' summed speed each pace reaches.

    python -m benchmarks.machines.unequal rd400

A speed is iterations of one colony in a second of search. Alone, each runs `pyaco run` on its
share of the colonies, all at the same time, so that they meet the same load as together. Unknown
options go to pyaco.
"""

import argparse
import os
import secrets
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from .cluster import Cluster, run_alone
from .hosts import lan, obstacle

_PERIOD_MICROSECONDS = 100_000  # As with `docker run --cpus`.
_CGROUPS = Path("/sys/fs/cgroup")


@contextmanager
def capped(cores: float) -> Iterator[list[str]]:
    """Gives the prefix that holds a command to that share of a core."""
    version_1, quota = (_CGROUPS / "cpu").is_dir(), round(cores * _PERIOD_MICROSECONDS)
    group = (_CGROUPS / "cpu" if version_1 else _CGROUPS) / f"pyaco-{secrets.token_hex(4)}"
    weight = 1.25 ** -os.nice(0)  # Niceness counts only within a group, so it is passed on.
    group.mkdir()
    try:
        if version_1:
            (group / "cpu.cfs_period_us").write_text(str(_PERIOD_MICROSECONDS))
            (group / "cpu.cfs_quota_us").write_text(str(quota))
            (group / "cpu.shares").write_text(str(round(1024 * weight)))
        else:
            (group / "cpu.max").write_text(f"{quota} {_PERIOD_MICROSECONDS}")
            (group / "cpu.weight").write_text(str(round(100 * weight)))
        yield ["sh", "-c", 'echo $$ > "$0" && exec "$@"', str(group / "cgroup.procs")]
    finally:
        group.rmdir()


def speed(result: dict[str, Any]) -> float:
    return float(result["settings"]["mu"] * result["iterations"] / result["search_seconds"])


def alone(arguments: list[str], colonies: int, cores: float) -> float:
    with capped(cores) as prefix:
        return speed(run_alone([*arguments, "--mu", str(colonies)], prefix))


def together(arguments: list[str], caps: list[float], pace: str) -> dict[str, Any]:
    with ExitStack() as stack:
        prefixes = [stack.enter_context(capped(cores)) for cores in caps]
        hosts = stack.enter_context(lan(len(caps) + 1))
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        cluster = stack.enter_context(Cluster(hosts, folder, arguments))
        cluster.start_controller("--pace", pace)
        for host, prefix in zip(hosts[1:], prefixes, strict=True):
            cluster.start_worker(host, prefix=prefix)
        return cluster.result(3600)


def show(label: str, total: float, *shares: float) -> None:
    print(f"| {label} | {total:,.0f} | {' | '.join(f'{x:.0%}' for x in shares)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("instance")
    parser.add_argument("--mu", type=int, default=26)
    parser.add_argument("--caps", type=float, nargs="+", default=[0.4, 0.4, 0.4, 0.1])
    parser.add_argument("--paces", nargs="+", default=["exact", "free"])
    parser.add_argument("--repeats", type=int, default=3)
    options, passed_on = parser.parse_known_args()
    if reason := obstacle():
        sys.exit(reason)
    arguments, caps = [options.instance, *passed_on], options.caps
    shares = [max(1, round(options.mu * cores / sum(caps))) for cores in caps]
    print(f"| repeat | summed speed alone | {' | '.join(f'{x} pace' for x in options.paces)} |")
    print("| --- " * (2 + len(options.paces)) + "|")
    rows, whole = [], [*arguments, "--mu", str(options.mu)]
    for repeat in range(options.repeats):
        with ThreadPoolExecutor(len(caps)) as pool:
            total = sum(pool.map(partial(alone, arguments), shares, caps))
        rows.append([total, *(speed(together(whole, caps, x)) / total for x in options.paces)])
        show(str(repeat + 1), *rows[-1])
    show("median", *map(median, zip(*rows, strict=True)))


if __name__ == "__main__":
    main()

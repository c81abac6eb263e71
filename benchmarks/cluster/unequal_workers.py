"""How much of unequal workers' summed speed each pace reaches.

    python -m benchmarks.cluster.unequal_workers rd400

A speed is iterations of one colony in a second of search. There are two sums to compare with:
each worker alone under a controller of its own, and `pyaco run` under each cap, which pays for no
message and no rollback. Either way each has its share of the colonies, and all run at the same
time, so that they meet the same load as together. Unknown options go to pyaco.
"""

import os
import secrets
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import harness
from benchmarks.harness import medians, print_head, print_row
from tests.cluster.hosts.commands import Cluster, run_alone
from tests.cluster.hosts.network import lan, obstacle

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


def run_speed(arguments: list[str], colonies: int, cores: float) -> float:
    with capped(cores) as prefix:
        return speed(run_alone([*arguments, "--mu", str(colonies)], prefix))


def worker_speed(arguments: list[str], pace: str, colonies: int, cores: float) -> float:
    return speed(together([*arguments, "--mu", str(colonies)], [cores], pace))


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


def show(label: str, pace: str, reached: float, of_workers: float, of_run: float) -> None:
    print_row(label, pace, f"{reached:,.0f}", f"{of_workers:.0%}", f"{of_run:.0%}")


def main() -> None:
    parser = harness.parser(__doc__, passes_on=True)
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
    print_head("repeat", "pace", "speed", "of the workers alone", "of `run` alone")
    rows: dict[str, list[tuple[float, float, float]]] = {pace: [] for pace in options.paces}
    with ThreadPoolExecutor(len(caps)) as pool:
        for repeat in range(options.repeats):
            in_process = sum(pool.map(partial(run_speed, arguments), shares, caps))
            for pace, own in rows.items():
                reached = speed(together([*arguments, "--mu", str(options.mu)], caps, pace))
                apart = sum(pool.map(partial(worker_speed, arguments, pace), shares, caps))
                own.append((reached, reached / apart, reached / in_process))
                show(str(repeat + 1), pace, *own[-1])
    for pace, own in rows.items():
        show("median", pace, *medians(own))


if __name__ == "__main__":
    main()

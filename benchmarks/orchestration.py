"""The cost of worker processes: `pyaco orchestrate` against `pyaco run`, as whole commands.

    python benchmarks/orchestration.py kroA200.tsp --mu 16 --topologies ring compl

Options that it does not know go to both commands.
"""

import argparse
import asyncio
import json
import resource
import subprocess
import sys
import time
from contextlib import closing, suppress
from statistics import median
from typing import Any, NamedTuple

import psutil

from pyaco.cluster.local.launcher import Launcher
from pyaco.cluster.transport.network import LOOPBACK, Network, new_key
from pyaco.search.topologies import TOPOLOGIES


class Timing(NamedTuple):
    wall: float
    cpu: float
    result: dict[str, Any]


def command(verb: str, arguments: list[str]) -> list[str]:
    return [sys.executable, "-m", "pyaco", verb, *arguments, "--json"]


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(verb: str, arguments: list[str]) -> Timing:
    cpu, start = children_cpu_seconds(), time.perf_counter()
    output = subprocess.run(command(verb, arguments), stdout=subprocess.PIPE, check=True).stdout
    wall = time.perf_counter() - start
    result = json.loads(output)
    del result["search_seconds"]
    return Timing(wall, children_cpu_seconds() - cpu, result)


def resident_bytes(process: psutil.Process) -> int:
    """Its peak on Linux, and its present size elsewhere. Shared pages count in full."""
    with suppress(OSError), open(f"/proc/{process.pid}/status") as status:  # noqa: PTH123
        for line in status:
            if line.startswith("VmHWM:"):
                return int(line.split()[1]) * 1024
    return int(process.memory_info().rss)


def worker_peaks(arguments: list[str]) -> list[float]:
    """In MiB, from a run of its own, since watching takes processor time."""
    peaks: dict[int, float] = {}
    with subprocess.Popen(command("orchestrate", arguments), stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                for nursery in psutil.Process(process.pid).children():
                    for worker in nursery.children():
                        size = resident_bytes(worker) / 2**20
                        peaks[worker.pid] = max(size, peaks.get(worker.pid, 0))
            time.sleep(0.05)
    return list(peaks.values())


async def start_seconds() -> tuple[float, float]:
    """Until a worker's greeting arrives: the first, whose parent has to start too, and the next."""
    key, seconds = new_key(), []
    with closing(Network(key)) as network:
        socket, address = network.router(LOOPBACK)
        start = time.perf_counter()
        with closing(Launcher()) as launcher:
            for _ in range(2):
                name = launcher.start(address, key).encode()
                while socket.recv_multipart()[0] != name:
                    pass
                seconds.append(time.perf_counter() - start)
                start = time.perf_counter()
    return seconds[0], seconds[1]


def compare(topology: str, arguments: list[str], repeats: int) -> None:
    arguments = [*arguments, "--topology", topology]
    # In turns, so that a change in the machine's load falls on both.
    pairs = [(timed("run", arguments), timed("orchestrate", arguments)) for _ in range(repeats)]
    if any(alone.result != spread.result for alone, spread in pairs):
        sys.exit(f"the two commands' results differ on {topology}")
    wall = [median(pair[side].wall for pair in pairs) for side in range(2)]
    cpu = [median(pair[side].cpu for pair in pairs) for side in range(2)]
    peaks = worker_peaks(arguments)
    memory = f"{min(peaks):.1f} to {max(peaks):.1f}" if peaks else "too brief to see"
    print(
        f"| {topology} | {wall[0]:.2f} | {wall[1]:.2f} | {wall[1] / wall[0]:.2f} | {cpu[0]:.2f} "
        f"| {cpu[1]:.2f} | {len(peaks)} | {memory} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("instance")
    parser.add_argument("--mu", default="16")
    parser.add_argument("--topologies", nargs="+", default=list(TOPOLOGIES))
    parser.add_argument("--repeats", type=int, default=5)
    options, passed_on = parser.parse_known_args()
    print(f"{options.instance}, mu = {options.mu}; seconds, medians of {options.repeats}\n")
    print(
        "| topology | run | orchestrate | ratio | run CPU | orchestrate CPU | workers | MiB each |"
    )
    print("| --- " * 8 + "|")
    for topology in options.topologies:
        compare(topology, [options.instance, "--mu", options.mu, *passed_on], options.repeats)
    starts = [asyncio.run(start_seconds()) for _ in range(options.repeats)]
    first, further = (median(column) for column in zip(*starts, strict=True))
    print(f"\nA worker's start: {first:.3f} s for the first, {further:.3f} s for a further one")


if __name__ == "__main__":
    main()

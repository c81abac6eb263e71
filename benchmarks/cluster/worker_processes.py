"""The cost of worker processes: `pyaco orchestrate` against `pyaco run`, as whole commands.

    python -m benchmarks.cluster.worker_processes --repeats 5 --large-repeats 3

Instances are found as pyaco finds them, so $PYACO_INSTANCES may name their folder. Options that
it does not know go to both commands.
"""

import argparse
import asyncio
import json
import os
import resource
import subprocess
import sys
import time
from contextlib import closing, suppress
from statistics import median
from typing import Any, NamedTuple

import psutil

from pyaco.cluster.controller.launcher import Launcher
from pyaco.cluster.transport.addresses import LOOPBACK
from pyaco.cluster.transport.network import Network, new_key
from pyaco.cluster.transport.secret import VARIABLE, derive_key
from pyaco.search.topology import TOPOLOGIES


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
                for fork_server in psutil.Process(process.pid).children():
                    for worker in fork_server.children():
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
                name = launcher.start(str(address), key, "").encode()
                while socket.recv_multipart()[0] != name:
                    pass
                seconds.append(time.perf_counter() - start)
                start = time.perf_counter()
    return seconds[0], seconds[1]


def remote_start_seconds() -> float:
    """Until the greeting of the command `pyaco worker` arrives."""
    secret = os.urandom(16).hex()
    with closing(Network(derive_key(secret.encode()))) as network:
        socket, address = network.router(LOOPBACK)
        line = [sys.executable, "-m", "pyaco", "worker", "--controller", str(address)]
        start = time.perf_counter()
        with subprocess.Popen(line, env=os.environ | {VARIABLE: secret}) as worker:
            socket.recv_multipart()
            seconds = time.perf_counter() - start
            worker.kill()
    return seconds


def compare(instance: str, mu: int, topology: str, others: list[str], repeats: int) -> None:
    arguments = [instance, "--mu", str(mu), "--topology", topology, *others]
    # In turns, so that a change in the machine's load falls on both.
    pairs = [(timed("run", arguments), timed("orchestrate", arguments)) for _ in range(repeats)]
    if any(alone.result != spread.result for alone, spread in pairs):
        sys.exit(f"the two commands' results differ on {topology}")
    wall = [median(pair[side].wall for pair in pairs) for side in range(2)]
    cpu = [median(pair[side].cpu for pair in pairs) for side in range(2)]
    peaks = worker_peaks(arguments)
    memory = f"{max(peaks):.0f}" if peaks else "too brief to see"
    print(
        f"| {instance} | {mu} | {topology} | {wall[0]:.2f} | {wall[1]:.2f} "
        f"| {wall[1] / wall[0]:.2f} | {cpu[0]:.2f} | {cpu[1]:.2f} | {memory} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("--small", default="kroA200", help="run with 16 colonies, each topology")
    parser.add_argument("--large", default="u1060", help="run with 4 colonies, compl")
    parser.add_argument("--topologies", nargs="*", default=list(TOPOLOGIES))
    parser.add_argument("--repeats", type=int, default=5, help="of the small instance")
    parser.add_argument("--large-repeats", type=int, default=3, help="0 leaves it out")
    options, passed_on = parser.parse_known_args()
    print(f"Seconds; medians of {options.repeats}, and {options.large_repeats} on the large one\n")
    print(
        "| instance | μ | topology | run | orchestrate | ratio | run CPU | orchestrate CPU "
        "| largest worker, MiB |"
    )
    print("| --- " * 9 + "|")
    for topology in options.topologies:
        compare(options.small, 16, topology, passed_on, options.repeats)
    if options.large_repeats:
        compare(options.large, 4, "compl", passed_on, options.large_repeats)
    starts = [(*asyncio.run(start_seconds()), remote_start_seconds()) for _ in range(9)]
    first, further, remote = (median(column) for column in zip(*starts, strict=True))
    print(
        f"\nA worker's start: {first:.3f} s for the first local one, {further:.3f} s for each "
        f"further one, {remote:.3f} s for the command `pyaco worker`"
    )


if __name__ == "__main__":
    main()

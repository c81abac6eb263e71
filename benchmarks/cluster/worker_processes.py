"""The cost of worker processes: `pyaco orchestrate` against `pyaco run`, as whole commands.

    python -m benchmarks.cluster.worker_processes --repeats 5 --large-repeats 3

Instances are found as pyaco finds them, so $PYACO_INSTANCES may name their folder. Options that
it does not know go to both commands.
"""

import asyncio
import json
import os
import subprocess
import sys
import time
from contextlib import closing
from statistics import median

from benchmarks import harness
from benchmarks.harness import (
    alternate,
    medians,
    print_head,
    print_row,
    timed_command,
    watched_peaks,
)
from pyaco.cluster.controller.launcher import Launcher
from pyaco.cluster.transport.addresses import LOOPBACK
from pyaco.cluster.transport.network import Network, new_key
from pyaco.cluster.transport.secret import VARIABLE, derive_key
from pyaco.colonies.topology import TOPOLOGIES
from tests.cluster.hosts.commands import PYACO, substance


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
        line = [*PYACO, "worker", "--controller", str(address)]
        start = time.perf_counter()
        with subprocess.Popen(line, env=os.environ | {VARIABLE: secret}) as worker:
            socket.recv_multipart()
            seconds = time.perf_counter() - start
            worker.kill()
    return seconds


def compare(instance: str, mu: int, topology: str, others: list[str], repeats: int) -> None:
    arguments = [instance, "--mu", str(mu), "--topology", topology, *others, "--json"]
    run, orchestrate = [*PYACO, "run", *arguments], [*PYACO, "orchestrate", *arguments]
    sides = alternate(lambda: timed_command(run), lambda: timed_command(orchestrate), repeats)
    alone, spread = ([substance(json.loads(x.output)) for x in side] for side in sides)
    if alone != spread:
        sys.exit(f"the two commands' results differ on {topology}")
    wall = [median(x.seconds for x in side) for side in sides]
    cpu = [median(x.cpu_seconds for x in side) for side in sides]
    peaks = watched_peaks(orchestrate, generation=2)  # Workers are the fork server's children.
    memory = f"{max(peaks):.0f}" if peaks else "too brief to see"
    figures = (f"{x:.2f}" for x in [*wall, wall[1] / wall[0], *cpu])
    print_row(instance, mu, topology, *figures, memory)


def main() -> None:
    parser = harness.parser(__doc__, passes_on=True)
    parser.add_argument("--small", default="kroA200", help="run with 16 colonies, each topology")
    parser.add_argument("--large", default="u1060", help="run with 4 colonies, compl")
    parser.add_argument("--topologies", nargs="*", default=list(TOPOLOGIES))
    parser.add_argument("--repeats", type=int, default=5, help="of the small instance")
    parser.add_argument("--large-repeats", type=int, default=3, help="0 leaves it out")
    options, passed_on = parser.parse_known_args()
    print(f"Seconds; medians of {options.repeats}, and {options.large_repeats} on the large one\n")
    times = ("run", "orchestrate", "ratio", "run CPU", "orchestrate CPU")
    print_head("instance", "μ", "topology", *times, "largest worker, MiB")
    for topology in options.topologies:
        compare(options.small, 16, topology, passed_on, options.repeats)
    if options.large_repeats:
        compare(options.large, 4, "compl", passed_on, options.large_repeats)
    starts = [(*asyncio.run(start_seconds()), remote_start_seconds()) for _ in range(9)]
    first, further, remote = medians(starts)
    print(
        f"\nA worker's start: {first:.3f} s for the first local one, {further:.3f} s for each "
        f"further one, {remote:.3f} s for the command `pyaco worker`"
    )


if __name__ == "__main__":
    main()

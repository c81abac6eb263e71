"""The wall time of both paces between near hosts and between distant ones.

    python -m benchmarks.cluster.distant_hosts kroA200 --mu 16

Unknown options go to pyaco.
"""

import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks import harness
from benchmarks.harness import print_head, print_row
from tests.cluster.hosts.commands import Cluster, run_alone, substance
from tests.cluster.hosts.network import Host, lan, obstacle

# A connection to a closed port is refused after one round trip.
_ROUND_TRIP = """
import socket, statistics, sys, timeit
def knock():
    with socket.socket() as probe:
        probe.connect_ex((sys.argv[1], 9))
print(1000 * statistics.median(timeit.repeat(knock, number=1, repeat=9)))
"""


def measure(hosts: Sequence[Host], arguments: list[str], pace: str, expected: object) -> list[str]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Cluster(hosts, Path(folder), arguments) as cluster,
    ):
        start = time.perf_counter()
        cluster.start_controller("--pace", pace)
        for host in hosts[1:]:
            cluster.start_worker(host)
        result = cluster.result(3600)
        wall = time.perf_counter() - start
    if pace == "exact" and substance(result) != expected:
        sys.exit("the result at exact pace is not that of `run`")
    counts = (len(result["migrations"]), result["offline_performance"])
    return [f"{wall:.1f}", f"{result['search_seconds']:.1f}", *(f"{x:,.0f}" for x in counts)]


def main() -> None:
    parser = harness.parser(__doc__, passes_on=True)
    parser.add_argument("instance")
    parser.add_argument("--remote-workers", type=int, default=2)
    parser.add_argument("--delays", type=float, nargs="+", default=[0, 20], help="one way, in ms")
    options, passed_on = parser.parse_known_args()
    if reason := obstacle(delay=True):
        sys.exit(reason)
    arguments = [options.instance, *passed_on]
    expected = substance(run_alone(arguments))
    measures = ("wall, s", "search, s", "migrations", "offline performance")
    print_head("round trip, ms", "pace", *measures)
    for delay in options.delays:
        with lan(options.remote_workers + 1, delay) as hosts:
            trip = float(hosts[1].call(sys.executable, "-c", _ROUND_TRIP, hosts[0].address))
            for pace in ("exact", "free"):
                print_row(f"{trip:.1f}", pace, *measure(hosts, arguments, pace, expected))


if __name__ == "__main__":
    main()

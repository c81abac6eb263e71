"""What it costs to write a rule in Python: the time of each built-in one, rewritten as a Strategy,
over its own. The two must give the same result.

    python -m benchmarks.colonies.strategies kroA200.tsp
"""

import asyncio

import pyaco
from benchmarks import harness
from benchmarks.harness import median_and_range, print_head, print_row
from pyaco.colonies.topology import TOPOLOGIES
from tests.colonies.strategies.rewritten import Rewritten

SCHEDULES = ("automatic", "global", "short", "long")


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("instance")
    parser.add_argument("--mu", type=int, default=16)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--orchestrate", action="store_true", help="in place of run")
    options = parser.parse_args()
    frequency = pyaco.run(options.instance, environments=1, mu=1).iterations

    def search(settings: pyaco.Settings) -> pyaco.Result:
        if options.orchestrate:
            return asyncio.run(pyaco.orchestrate(options.instance, settings))
        return pyaco.run(options.instance, settings)

    def slowdown(topology: str, schedule: str) -> float:
        built_in = search(pyaco.Settings(mu=options.mu, topology=topology, schedule=schedule))
        strategy = Rewritten(topology, schedule, frequency)
        own = search(pyaco.Settings(mu=options.mu, strategy=strategy))
        if (own.environments, own.migrations) != (built_in.environments, built_in.migrations):
            raise SystemExit(f"{topology}, {schedule}: the results differ")
        return own.search_seconds / built_in.search_seconds

    print_head("topology", *SCHEDULES)
    for topology in TOPOLOGIES:
        columns = ([slowdown(topology, each) for _ in range(options.repeats)] for each in SCHEDULES)
        print_row(topology, *map(median_and_range, columns))


if __name__ == "__main__":
    main()

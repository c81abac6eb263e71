"""The time of `Tracker.apply` for a change that swaps one stop, in several installations.

    python -m benchmarks.solver.swapping [PYTHON ...]

Each PYTHON is an interpreter with another version of pyaco. They take turns with this one. The time
includes the wait for the search in the background to let go.
"""

import sys
import time
from functools import partial
from statistics import median

import numpy as np

import pyaco
from benchmarks import harness
from benchmarks.harness import in_turns, print_head, print_row, timed


def median_swap(size: int, swaps: int) -> float:
    random = np.random.default_rng(0)
    problem = pyaco.Problem.from_coordinates(random.uniform(0, 1e6, (size, 2)))
    seconds = []
    with pyaco.Tracker(problem, threads=1) as tracker:
        del problem
        while not tracker.best(0.2).iterations:
            pass
        for city, (x, y) in enumerate(random.uniform(0, 1e6, (swaps, 2)).tolist()):
            change = pyaco.Change([city], [{"id": size + city, "x": x, "y": y}])
            seconds.append(timed(tracker.apply, change)[1])
            time.sleep(0.002)
    return median(seconds)


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("pythons", nargs="*", type=harness.interpreter)
    parser.add_argument("--sizes", nargs="+", type=int, default=[1_000, 100_000])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--one", type=int, metavar="SIZE", help="print one median, in seconds")
    options = parser.parse_args()
    if options.one:
        print(median_swap(options.one, 30))
        return
    pythons = [None, *options.pythons]
    contenders = {
        column: partial(harness.rerun, python, __spec__.name, "--one")
        for column, python in enumerate(pythons)
    }
    print_head("cities", *(f"{python or sys.executable}, ms" for python in pythons))
    for size in options.sizes:
        rounds = in_turns(contenders, [size] * options.rounds)
        print_row(size, *(f"{1000 * median(own):.2f}" for own in rounds.values()))


if __name__ == "__main__":
    main()

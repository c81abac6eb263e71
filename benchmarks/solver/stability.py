"""Length against changed legs, over a day on which one stop after another comes or goes.

    python -m benchmarks.solver.stability

The stops are random points in a square of 100 by 100. Each day starts from the solver's tour.
"""

from statistics import fmean

import numpy as np

import pyaco
from benchmarks import harness
from benchmarks.harness import print_head, print_row


def day(stops: int, changes: int, seed: int) -> tuple[pyaco.Problem, list[pyaco.Change]]:
    random = np.random.default_rng(seed)
    problem = pyaco.Problem.from_coordinates(random.uniform(0, 100, (stops, 2)))
    cancelled = random.permutation(stops)[: changes // 2].tolist()
    events = []
    for city, (x, y) in zip(cancelled, random.uniform(0, 100, (changes // 2, 2)), strict=True):
        events += [pyaco.Change([city]), pyaco.Change(add=[{"id": stops + city, "x": x, "y": y}])]
    return problem, events


def answers(
    problem: pyaco.Problem, events: list[pyaco.Change], stability: float, seconds: float
) -> list[pyaco.Solution]:
    plan, found = pyaco.solve(problem, iterations=30).tour, []
    with pyaco.Tracker(problem, initial=plan, stability=stability, threads=1) as tracker:
        for event in events:
            tracker.apply(event)
            found.append(tracker.best(seconds))
    return found


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--stops", type=int, default=200)
    parser.add_argument("--changes", type=int, default=100)
    parser.add_argument("--days", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=0.05)
    parser.add_argument("--stability", nargs="+", type=float, default=[0, 0.1, 0.5, 2, 1000])
    options = parser.parse_args()
    days = [day(options.stops, options.changes, seed) for seed in range(options.days)]
    print_head("stability", "mean length", "changed legs, mean", "most")
    for stability in options.stability:
        found = [best for each in days for best in answers(*each, stability, options.seconds)]
        legs = [best.changed_legs or 0 for best in found]
        length = fmean(best.length for best in found)
        print_row(f"{stability:g}", f"{length:.1f}", f"{fmean(legs):.2f}", max(legs))


if __name__ == "__main__":
    main()

"""What a second thread gains, and what measuring diversity costs, in `pyaco.run`.

    python -m benchmarks.colonies.threads kroA200.tsp pr2392.tsp

The two sides of a ratio take turns. The ceiling is what this machine gives to two runs that share
nothing, which is less than 2 where its cores share a processor or are lent to others.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import pyaco
from benchmarks import harness
from benchmarks.harness import alternate, print_head, print_row, ratio

Measure = Callable[[], float]


def seconds(problem: pyaco.Problem, **settings: Any) -> float:
    return pyaco.run(problem, **settings).search_seconds


def side_by_side(measure: Measure) -> float:
    """The time for each of two runs at once."""
    with ThreadPoolExecutor(2) as pool:
        return 1 / sum(1 / taken for taken in pool.map(lambda _: measure(), range(2)))


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("small", type=Path, help="for many colonies")
    parser.add_argument("large", type=Path, help="for one colony")
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    many = partial(seconds, pyaco.read(options.small), mu=16, environments=3, threads=1)
    one = partial(seconds, pyaco.read(options.large), mu=1, environments=2, frequency=2000)
    print(f"Medians of {options.repeats}\n")
    print_head("A against B", "A, s", "B, s", "A / B (range)")
    for label, first, second in [
        ("16 colonies, 1 thread against 2", many, partial(many, threads=2)),
        ("The ceiling", many, partial(side_by_side, many)),
        ("1 colony, 1 thread against 2", partial(one, threads=1), partial(one, threads=2)),
        ("Diversity in every 10th iteration against none", partial(many, diversity_every=10), many),
    ]:
        a, b = alternate(first, second, options.repeats)
        print_row(label, f"{median(a):.2f}", f"{median(b):.2f}", ratio(a, b))


if __name__ == "__main__":
    main()

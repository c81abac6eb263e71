"""How many times as fast this version's ant colonies are as another's.

    python -m benchmarks.colonies.versions PYTHON kroA200.tsp rd400.tsp u1060.tsp

PYTHON is an interpreter with the other version. The two take turns, each repeat with another seed.
The cases are those of ant_steps.py, and the random cities those of large_problems.py.
"""

from functools import partial
from pathlib import Path

from benchmarks import harness
from benchmarks.colonies import large_problems, mmas_programs
from benchmarks.colonies.ant_steps import REGIMES
from benchmarks.harness import in_turns, print_head, print_row, ratio

RANDOM = "random"


def measure(regime: str, instance: str, seed: int) -> float:
    """A figure in proportion to the time of the search."""
    if regime == RANDOM:
        return large_problems.measure(int(instance), large_problems.FREQUENCY, seed)[0]
    return mmas_programs.ours(REGIMES[regime].case(Path(instance), seed)).seconds


def compare(other: str, regime: str, instance: str, repeats: int) -> str:
    def measure_with(python: str | None, seed: int) -> float:
        return harness.rerun(python, __spec__.name, other, "--one", regime, instance, seed)

    sides = {python: partial(measure_with, python) for python in (other, None)}
    figures = in_turns(sides, range(repeats))
    return ratio(figures[other], figures[None])


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("python", type=harness.interpreter)
    parser.add_argument("files", nargs="*", type=Path, help="TSPLIB files")
    parser.add_argument("--regimes", nargs="*", choices=REGIMES, default=["whole", "straying"])
    parser.add_argument("--sizes", nargs="*", default=["10000"], help="of random problems")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--one", nargs=3, metavar=("REGIME", "INSTANCE", "SEED"))
    options = parser.parse_args()
    if options.one:
        regime, instance, seed = options.one
        print(measure(regime, instance, int(seed)))
        return
    other = options.python
    print_head("case", "instance", f"times as fast, median of {options.repeats} (range)")
    for regime in options.regimes:
        for file in options.files:
            speed = compare(other, regime, str(file.resolve()), options.repeats)
            print_row(REGIMES[regime].title, file.stem, speed)
    for size in options.sizes:
        print_row("Random cities", size, compare(other, RANDOM, size, options.repeats))


if __name__ == "__main__":
    main()

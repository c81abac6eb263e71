"""Large problems: how memory and set-up time grow, how time limits hold, and one long solve.

    python -m benchmarks.solver.large_problems
    python -m benchmarks.solver.large_problems --sizes --file pla85900.tsp --optimum 142382641

Each measurement has a process of its own. Set-up is the time that `solve` takes to the end of its
first iteration: neighbour lists, the first tour and its local search. Added memory is the growth
of the peak from before the cities were made. Linux only.
"""

from pathlib import Path
from typing import Any

import pyaco
from benchmarks import harness
from benchmarks.harness import (
    apart,
    gap,
    medians,
    peak_mib,
    print_head,
    print_row,
    random_cities,
    timed,
)

Options = dict[str, Any]


def set_up(size: int, seed: int, options: Options) -> tuple[float, ...]:
    # Loads every module, so that none counts as growth.
    pyaco.solve(random_cities(50, seed), iterations=1)
    before = peak_mib()
    _, seconds = timed(pyaco.solve, random_cities(size, seed), iterations=1, seed=seed, **options)
    return seconds, peak_mib() - before, peak_mib()


def limited(size: int, limit: float, seed: int, options: Options) -> float:
    return timed(pyaco.solve, random_cities(size, seed), seconds=limit, seed=seed, **options)[1]


def long_solve(file: Path, limit: float, options: Options) -> tuple[float, ...]:
    problem, reading = timed(lambda: pyaco.read(file))  # With the loading of the reader.
    best, seconds = timed(pyaco.solve, problem, seconds=limit, **options)
    return problem.length(best.tour), reading, seconds, peak_mib()


def print_growth(sizes: list[int], seeds: range, options: Options) -> None:
    print_head("cities", "set-up, s", "growth", "added memory, MiB", "growth", "peak, MiB")
    first = None
    for size in sizes:
        runs = [apart(set_up, size, seed, options) for seed in seeds]
        seconds, added, peak = medians(runs)
        first = first or (seconds, added)
        memory = (f"{added:.1f}", f"{added / first[1]:.1f}" if first[1] else "-", f"{peak:.0f}")
        print_row(f"{size:,}", f"{seconds:.3f}", f"{seconds / first[0]:.1f}", *memory)
    print()


def print_overruns(sizes: list[int], limits: list[float], seeds: range, options: Options) -> None:
    print_head("cities", "limit, s", "worst overrun, ms", "allowed, ms")
    for size in sizes:
        for limit in limits:
            taken = max(apart(limited, size, limit, seed, options) for seed in seeds)
            overrun = (f"{1000 * (taken - limit):.1f}", f"{max(100 * limit, 20):.0f}")
            print_row(f"{size:,}", f"{limit:g}", *overrun)
    print()


def main() -> None:
    parser = harness.solver_parser(__doc__)
    parser.add_argument("--sizes", nargs="*", type=int, default=[10_000, 100_000])
    parser.add_argument("--limits", nargs="*", type=float, default=[0.01, 0.1, 1.0])
    parser.add_argument("--seeds", type=int, default=3, help="how many")
    parser.add_argument("--file", type=Path, help="a problem for one long solve")
    parser.add_argument("--optimum", type=float, help="the file's")
    parser.add_argument("--seconds", type=float, default=60.0, help="for the file")
    given = parser.parse_args()
    options, seeds = {"threads": given.threads, "mu": given.mu}, range(given.seeds)
    print(f"{given.threads} thread(s); medians of {given.seeds} seeds\n")
    if given.sizes:
        print_growth(given.sizes, seeds, options)
    if given.sizes and given.limits:
        print_overruns(given.sizes, given.limits, seeds, options)
    if given.file:
        length, reading, seconds, peak = apart(long_solve, given.file, given.seconds, options)
        over = f"{gap(length, given.optimum):.2f}" if given.optimum else "-"
        print_head("instance", "length", "% over", "reading, s", "solving, s", "peak, MiB")
        times = (f"{reading:.2f}", f"{seconds:.2f}")
        print_row(given.file.stem, f"{length:,.0f}", over, *times, f"{peak:.0f}")


if __name__ == "__main__":
    main()

"""How the memory and the time for each ant step of `pyaco.run` grow with the number of cities.

    python -m benchmarks.colonies.large_problems

Each measurement has a process of its own, with 4 colonies on one thread and two environments.
Added memory is the growth of the peak from before the cities were made. Linux only.
"""

import pyaco
from benchmarks import harness
from benchmarks.harness import apart, medians, peak_mib, print_head, print_row, random_cities

FREQUENCY = 500


def measure(size: int, frequency: int, seed: int) -> tuple[float, ...]:
    # Loads every module, so that none counts as growth.
    pyaco.run(random_cities(20, seed), frequency=2, threads=1)
    before = peak_mib()
    problem = random_cities(size, seed)
    result = pyaco.run(problem, mu=4, threads=1, environments=2, frequency=frequency, seed=seed)
    steps = result.iterations * result.settings.mu * result.settings.ants * size
    return result.search_seconds / steps * 1e9, peak_mib() - before, peak_mib()


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[1_000, 10_000])
    parser.add_argument("--frequency", type=int, default=FREQUENCY)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print(f"Medians of {options.repeats}\n")
    print_head("cities", "ns for each ant step", "added memory, MiB", "growth", "peak, MiB")
    first = 0.0
    for size in options.sizes:
        runs = [apart(measure, size, options.frequency, seed) for seed in range(options.repeats)]
        nanoseconds, added, peak = medians(runs)
        first = first or added
        growth = f"{added / first:.1f}" if first else "-"
        print_row(f"{size:,}", f"{nanoseconds:.1f}", f"{added:.1f}", growth, f"{peak:.0f}")


if __name__ == "__main__":
    main()

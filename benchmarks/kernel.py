"""Nanoseconds for each ant step: one colony on one thread, beside a peer in the same run.

    python benchmarks/kernel.py kroA200.tsp rd400.tsp u1060.tsp --faco path/to/faco

Each repeat takes another seed. Both sides time their search alone, without reading the file.
"""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

import pyaco

ANTS = 25


class Case(NamedTuple):
    file: Path
    size: int
    iterations: int
    rho: float


class Timing(NamedTuple):
    seconds: float
    length: float


def time_pyaco(case: Case, seed: int) -> Timing:
    result = pyaco.run(
        case.file,
        mu=1,
        threads=1,
        magnitude=0,
        environments=1,
        frequency=case.iterations,
        rho=case.rho,
        seed=seed,
    )
    return Timing(result.search_seconds, result.environments[0].best_length)


def time_faco(binary: Path, case: Case, seed: int) -> Timing:
    """The MMAS in FocusedACO, whose rho is the share of a trail that remains."""
    arguments = (
        f"--alg mmas -a {ANTS} --beta 5 --cand-list-size 20 --rho {1 - case.rho:g} --p-best 0.05 "
        f"--local-search 0 -i {case.iterations} --threads 1 --picture=0 --seed {seed + 1}"
    )
    with tempfile.TemporaryDirectory() as scratch:
        command = [str(binary.resolve()), "-p", str(case.file.resolve()), *arguments.split()]
        output = subprocess.run(command, cwd=scratch, capture_output=True, text=True, check=True)
    seconds, length = (
        float(re.findall(rf"{label}: (\S+)", output.stdout)[-1])
        for label in ("execution time", "final cost")
    )
    return Timing(seconds, length)


def row(case: Case, faco: Path | None, repeats: int) -> str:
    ours, theirs = [], []
    # In turns, so that a change in the machine's speed falls on both.
    for seed in range(repeats):
        ours.append(time_pyaco(case, seed))
        if faco:
            theirs.append(time_faco(faco, case, seed))
    cells = [case.file.stem, str(case.iterations)]
    steps = case.iterations * ANTS * case.size
    for timings in filter(None, (ours, theirs)):
        seconds, length = map(median, zip(*timings, strict=True))
        cells += [f"{seconds / steps * 1e9:.1f}", f"{length:.0f}"]
    if faco:
        ratio = median(timing.seconds for timing in theirs) / median(t.seconds for t in ours)
        cells.append(f"{ratio:.1f}")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path, help="TSPLIB files")
    parser.add_argument("--faco", type=Path, help="the binary of RSkinderowicz/FocusedACO")
    parser.add_argument("--iterations", type=int, help="by default 10 for each city")
    parser.add_argument("--rho", type=float, default=0.8)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    columns = ["instance", "iterations", "pyaco, ns", "length"]
    columns += ["FocusedACO, ns", "length", "ratio"] if options.faco else []
    print(f"rho = {options.rho}; medians of {options.repeats}\n")
    print(f"| {' | '.join(columns)} |\n{'| --- ' * len(columns)}|")
    for file in options.files:
        size = pyaco.read(file).size
        case = Case(file, size, options.iterations or 10 * size, options.rho)
        print(row(case, options.faco, options.repeats), flush=True)


if __name__ == "__main__":
    main()

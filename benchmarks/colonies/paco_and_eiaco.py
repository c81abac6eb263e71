"""P-ACO and EIACO beside ACODTSP, their first author's program: one colony on one thread.

    python -m benchmarks.colonies.paco_and_eiaco kroA200.tsp rd400.tsp --acodtsp path/to/main

Each does ten runs of ten environments of 100 iterations, with a tenth of the cities swapped at each
change. They draw their own environments. The times include reading the file and the changes.
"""

import argparse
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import fmean, median

import pyaco
from benchmarks.colonies.mmas_programs import Timing
from benchmarks.harness import print_head, print_row

RUNS, ENVIRONMENTS, FREQUENCY, MAGNITUDE = 10, 10, 100, 0.1
MODES = {"paco": 2, "eiaco": 3}


def ours(file: Path, algorithm: str) -> Timing:
    began = time.perf_counter()
    settings = pyaco.Settings(
        mu=1,
        algorithm=algorithm,
        magnitude=MAGNITUDE,
        frequency=FREQUENCY,
        environments=ENVIRONMENTS,
    )
    results = [pyaco.run(file, settings, seed=seed, threads=1) for seed in range(RUNS)]
    mean = fmean(result.offline_performance or 0 for result in results)
    return Timing(time.perf_counter() - began, mean)


def theirs(binary: Path, file: Path, algorithm: str) -> Timing:
    """It always does ten runs, and names the files that it writes after its input."""
    options = [file.name, 1, MAGNITUDE, FREQUENCY, ENVIRONMENTS, MODES[algorithm]]
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copy(file, scratch)
        began = time.perf_counter()
        command = [str(binary.resolve()), *map(str, options)]
        output = subprocess.run(command, cwd=scratch, capture_output=True, text=True, check=True)
        seconds = time.perf_counter() - began
    return Timing(seconds, float(re.findall(r"performance: << mean (\S+)", output.stdout)[-1]))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path, help="TSPLIB files")
    parser.add_argument("--acodtsp", type=Path, required=True, help="its binary")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print_head("instance", "algorithm", "pyaco", "ACODTSP", "ratio (range)", "offline performance")
    for file in options.files:
        for algorithm in MODES:
            rounds = [
                (ours(file, algorithm), theirs(options.acodtsp, file, algorithm))
                for _ in range(options.repeats)
            ]
            ratios = [peer.seconds / own.seconds for own, peer in rounds]
            print_row(
                file.stem,
                algorithm,
                *(f"{median(x.seconds for x in side):.2f} s" for side in zip(*rounds, strict=True)),
                f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})",
                " and ".join(f"{each.length:,.0f}" for each in rounds[0]),
            )


if __name__ == "__main__":
    main()

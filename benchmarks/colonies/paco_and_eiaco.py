"""P-ACO and EIACO beside ACODTSP, their first author's program: one colony on one thread.

    python -m benchmarks.colonies.paco_and_eiaco kroA200.tsp rd400.tsp --acodtsp path/to/main

Each does ten runs of ten environments of 100 iterations, with a tenth of the cities swapped at each
change. They draw their own environments. The times include reading the file and the changes.
"""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from statistics import fmean, median

import pyaco
from benchmarks import harness
from benchmarks.colonies.mmas_programs import Timing
from benchmarks.harness import alternate, print_head, print_row, ratio, timed, timed_command

RUNS, ENVIRONMENTS, FREQUENCY, MAGNITUDE = 10, 10, 100, 0.1
MODES = {"paco": 2, "eiaco": 3}


def performance(file: Path, algorithm: str) -> float:
    settings = pyaco.Settings(
        mu=1,
        algorithm=algorithm,
        magnitude=MAGNITUDE,
        frequency=FREQUENCY,
        environments=ENVIRONMENTS,
    )
    results = [pyaco.run(file, settings, seed=seed, threads=1) for seed in range(RUNS)]
    return fmean(result.offline_performance or 0 for result in results)


def ours(file: Path, algorithm: str) -> Timing:
    mean, seconds = timed(performance, file, algorithm)
    return Timing(seconds, mean)


def theirs(binary: Path, file: Path, algorithm: str) -> Timing:
    """It always does ten runs, and names the files that it writes after its input."""
    options = [file.name, 1, MAGNITUDE, FREQUENCY, ENVIRONMENTS, MODES[algorithm]]
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copy(file, scratch)
        done = timed_command([binary.resolve(), *options], cwd=scratch, stderr=subprocess.PIPE)
    return Timing(done.seconds, float(re.findall(r"performance: << mean (\S+)", done.output)[-1]))


def compare(binary: Path, file: Path, algorithm: str, repeats: int) -> None:
    sides = alternate(
        lambda: ours(file, algorithm), lambda: theirs(binary, file, algorithm), repeats
    )
    own, peer = ([timing.seconds for timing in side] for side in sides)
    times = (f"{median(own):.2f} s", f"{median(peer):.2f} s", ratio(peer, own, 1))
    print_row(file.stem, algorithm, *times, " and ".join(f"{x[0].length:,.0f}" for x in sides))


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="TSPLIB files")
    parser.add_argument("--acodtsp", type=Path, required=True, help="its binary")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print_head("instance", "algorithm", "pyaco", "ACODTSP", "ratio (range)", "offline performance")
    for file in options.files:
        for algorithm in MODES:
            compare(options.acodtsp, file, algorithm, options.repeats)


if __name__ == "__main__":
    main()

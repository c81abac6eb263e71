"""The share of the cores that a sweep keeps busy, from the command's start to its end.

    python -m benchmarks.colonies.sweep
    python -m benchmarks.colonies.sweep demo
    python -m benchmarks.colonies.sweep figures-4-6 --instance kroA200 --runs 1

Any arguments go to `pyaco experiment`. Busy is the CPU time of the command and its workers, over
the wall time of all usable cores. Searching counts only the rows' `search_seconds`, which are wall
time, so it means something only on an idle machine.
"""

import sys
import tempfile

import pyaco
from benchmarks import harness
from benchmarks.harness import timed_command
from pyaco.system.cores import usable_cores

DEFAULT = ["table-2", "--instance", "random:200", "--runs", "1"]


def main() -> None:
    _, passed_on = harness.parser(__doc__, passes_on=True).parse_known_args()
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pyaco", "experiment", *(passed_on or DEFAULT)]
        # The command waits for its workers, so their time is in its own.
        _, seconds, cpu_seconds = timed_command([*command, "--out", folder])
        rows = pyaco.load_experiment(folder).rows
    available = seconds * usable_cores()
    print(f"{len(rows):,} runs in {seconds:.1f} s on {usable_cores()} cores")
    print(f"busy       {cpu_seconds / available:.1%}")
    print(f"searching  {sum(row.search_seconds for row in rows) / available:.1%}")


if __name__ == "__main__":
    main()

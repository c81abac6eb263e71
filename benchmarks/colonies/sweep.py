"""The share of the cores that a sweep keeps busy, from the command's start to its end.

    python -m benchmarks.colonies.sweep
    python -m benchmarks.colonies.sweep demo
    python -m benchmarks.colonies.sweep figures-4-6 --instance kroA200 --runs 1

Any arguments go to `pyaco experiment`. Busy is the CPU time of the command and its workers, over
the wall time of all usable cores. Searching counts only the rows' `search_seconds`, which are wall
time, so it means something only on an idle machine.
"""

import resource
import subprocess
import sys
import tempfile
import time

import pyaco
from pyaco.search.resources import usable_cores

DEFAULT = ["table-2", "--instance", "random:200", "--runs", "1"]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pyaco", "experiment", *(sys.argv[1:] or DEFAULT)]
        began = time.perf_counter()
        subprocess.run([*command, "--out", folder], check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - began
        rows = pyaco.load_experiment(folder).rows
    # The command waits for its workers, so their time is in its own.
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    available = seconds * usable_cores()
    print(f"{len(rows):,} runs in {seconds:.1f} s on {usable_cores()} cores")
    print(f"busy       {(usage.ru_utime + usage.ru_stime) / available:.1%}")
    print(f"searching  {sum(row.search_seconds for row in rows) / available:.1%}")


if __name__ == "__main__":
    main()

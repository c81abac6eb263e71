"""What more threads, machines and colonies buy the solver.

    python -m benchmarks.solver.parallel_search TSPLIB_FOLDER

The folder is that of solving.py. First, one thread gets `--longer` seconds, and two threads or two
remote workers of one thread get `--seconds`. The workers' controller searches too, on one thread,
so where there are only two cores, the three share them. Then each number of colonies gets the
same iterations, which is what as many machines would do in the time that one colony takes.
"""

import os
import secrets
import socket
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import pyaco
from benchmarks import harness
from benchmarks.harness import Trial, gap, in_turns, mean_cells, print_head, print_row, timed
from pyaco.cluster.transport.secret import VARIABLE


def free_address() -> str:
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{holder.getsockname()[1]}"


def trial(
    problem: pyaco.Problem, optimum: float, seed: int, workers: int = 0, **options: Any
) -> Trial:
    with ExitStack() as stack:
        if workers:
            options |= {"listen": free_address(), "remote_workers": workers}
            command = [sys.executable, "-m", "pyaco", "worker", "--threads", "1", "--controller"]
            for _ in range(workers):
                worker = subprocess.Popen([*command, options["listen"]], stderr=subprocess.DEVNULL)
                stack.enter_context(worker)
                stack.callback(worker.kill)
        best, taken = timed(pyaco.solve, problem, seed=seed, **options)
        return Trial(gap(best.length, optimum), taken)


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--instance", default="rl5915")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--longer", type=float, default=55)
    parser.add_argument("--colonies", nargs="*", type=int, default=[1, 4, 16, 64])
    parser.add_argument("--iterations", type=int, default=100)
    parser.add_argument("--seeds", type=int, default=3, help="how many")
    options = parser.parse_args()
    os.environ[VARIABLE] = secrets.token_hex()
    problem = pyaco.read(options.folder / f"{options.instance}.tsp")
    optimum, seconds = harness.optima(options.folder)[options.instance], options.seconds
    searches: dict[str, dict[str, Any]] = {
        f"1 thread, {options.longer:g} s": {"threads": 1, "seconds": options.longer},
        f"2 threads, {seconds:g} s": {"threads": 2, "seconds": seconds},
        f"2 workers, {seconds:g} s": {"threads": 1, "seconds": seconds, "workers": 2},
    }
    for mu in options.colonies:
        searches[f"μ = {mu}"] = {"mu": mu, "iterations": options.iterations}
    contenders = {name: partial(trial, problem, optimum, **each) for name, each in searches.items()}
    trials = in_turns(contenders, range(options.seeds))
    print_head("search", "% over", "took, s", "% over, by seed")
    for name, runs in trials.items():
        print_row(name, *mean_cells(runs), " ".join(f"{run.gap:.3f}" for run in runs))


if __name__ == "__main__":
    main()

"""Gaps to the optimum in equal time: `pyaco.solve` beside LKH, linkern and fast-tsp.

    python -m benchmarks.solver.solving TSPLIB_FOLDER --lkh PROGRAM --linkern PROGRAM
    python -m benchmarks.solver.solving TSPLIB_FOLDER --instances small --seconds 0.1 --fast-tsp

The folder holds the problems, and optima.csv with the columns instance and optimum. All of pyaco's
set-up is timed, but not reading the file. pyaco and LKH stop at the optimum.
"""

import math
import threading
import time
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pyaco
from benchmarks import harness
from benchmarks.harness import Trial
from benchmarks.solver import other_solvers
from benchmarks.solver.other_solvers import Answer, Task

GROUPS = {
    "large": "fl1400 d2103 u2152 pcb3038 fl3795 rl5915 usa13509",
    "small": "kroA200 rd400 u1060 pr2392 pcb3038",
    "atsp": "ft53 ft70 ftv33 ftv35 ftv38 ftv44 ftv47 ftv55 ftv64 ftv70 ftv170 kro124p",
}

Solver = Callable[[Task, float, int], Answer | None]


def ours(options: Namespace, task: Task, seconds: float, seed: int) -> Answer:
    """With no `target`, which would set the exact pace."""
    solve, stop = pyaco.solve, threading.Event()
    began = time.perf_counter()
    best = solve(
        task.problem,
        seconds=seconds,
        seed=seed,
        threads=options.threads,
        mu=options.mu,
        on_progress=lambda best: stop.set() if best.length <= task.shortest else None,
        stop=stop,
    )
    return Answer(best.tour, time.perf_counter() - began)


def trial(solver: Solver, task: Task, seconds: float, seed: int) -> Trial | None:
    if (answer := solver(task, seconds, seed)) is None:
        return None
    length = math.inf if answer.tour is None else task.problem.length(answer.tour)
    return Trial(harness.gap(length, task.shortest), answer.seconds)


def chosen_solvers(options: Namespace) -> dict[str, Solver]:
    solvers: dict[str, Solver] = {"pyaco": partial(ours, options)}
    if options.lkh:
        solvers["LKH"] = partial(other_solvers.lkh, options.lkh)
    if options.linkern:
        solvers["linkern"] = partial(other_solvers.linkern, options.linkern)
    if options.fast_tsp:
        solvers["fast-tsp"] = other_solvers.fast_tsp
    return solvers


def main() -> None:
    parser = harness.arguments(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--instances", nargs="+", default=["large"], help=", ".join(GROUPS))
    parser.add_argument("--seconds", nargs="+", type=float, default=[1.0, 10.0, 60.0])
    parser.add_argument("--seeds", type=int, default=3, help="how many")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--lkh", type=Path, metavar="PROGRAM")
    parser.add_argument("--linkern", type=Path, metavar="PROGRAM")
    parser.add_argument("--fast-tsp", action="store_true")
    parser.add_argument("--jobs", type=int, default=1, help="trials at a time")
    options = parser.parse_args()
    optima, solvers = harness.optima(options.folder), chosen_solvers(options)
    names = [name for given in options.instances for name in GROUPS.get(given, given).split()]
    files = {name: next(options.folder.glob(f"{name}.*tsp")) for name in names}
    tasks = {name: Task(pyaco.read(file), file, optima[name]) for name, file in files.items()}
    seeds = range(options.first_seed, options.first_seed + options.seeds)

    print(f"Means of {options.seeds} runs; pyaco on {options.threads} thread(s)\n")
    columns = [column for solver in solvers for column in (f"{solver}, % over", "took, s")]
    harness.print_head("instance", "limit, s", *columns)
    with ProcessPoolExecutor(options.jobs) as pool:
        # In turns, so that a change in the machine's speed falls on all.
        rows = {
            (name, seconds): [
                [pool.submit(trial, solver, task, seconds, seed) for solver in solvers.values()]
                for seed in seeds
            ]
            for seconds in options.seconds
            for name, task in tasks.items()
        }
        for (name, seconds), runs in rows.items():
            by_solver = [[run.result() for run in column] for column in zip(*runs, strict=True)]
            cells = [
                cell for trials in by_solver for cell in harness.cells([*filter(None, trials)])
            ]
            harness.print_row(name, f"{seconds:g}", *cells)


if __name__ == "__main__":
    main()

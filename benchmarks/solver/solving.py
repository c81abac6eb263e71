"""Gaps to the optimum in equal time: `pyaco.solve` beside LKH, linkern and fast-tsp.

    python -m benchmarks.solver.solving TSPLIB_FOLDER --lkh PROGRAM --linkern PROGRAM
    python -m benchmarks.solver.solving TSPLIB_FOLDER --instances small --seconds 0.1 --fast-tsp

The folder holds the problems, and optima.csv with the columns instance and optimum. All of pyaco's
set-up is timed, but not reading the file. pyaco and LKH stop at the optimum.
"""

import math
import threading
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pyaco
from benchmarks import harness
from benchmarks.harness import Trial, gap, in_turns, mean_cells, print_head, print_row, timed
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
    stop = threading.Event()
    best, taken = timed(
        pyaco.solve,
        task.problem,
        seconds=seconds,
        seed=seed,
        threads=options.threads,
        mu=options.mu,
        on_progress=lambda best: stop.set() if best.length <= task.shortest else None,
        stop=stop,
    )
    return Answer(best.tour, taken)


def trial(solver: Solver, task: Task, seconds: float, seed: int) -> Trial | None:
    if (answer := solver(task, seconds, seed)) is None:
        return None
    length = math.inf if answer.tour is None else task.problem.length(answer.tour)
    return Trial(gap(length, task.shortest), answer.seconds)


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
    parser = harness.solver_parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--instances", nargs="+", default=["large"], help=", ".join(GROUPS))
    parser.add_argument("--seconds", nargs="+", type=float, default=[1.0, 10.0, 60.0])
    harness.add_seeds(parser, 3)
    parser.add_argument("--lkh", type=Path, metavar="PROGRAM")
    parser.add_argument("--linkern", type=Path, metavar="PROGRAM")
    parser.add_argument("--fast-tsp", action="store_true")
    parser.add_argument("--jobs", type=int, default=1, help="trials at a time")
    options = parser.parse_args()
    optima, solvers = harness.optima(options.folder), chosen_solvers(options)
    names = [name for given in options.instances for name in GROUPS.get(given, given).split()]
    files = {name: next(options.folder.glob(f"{name}.*tsp")) for name in names}
    tasks = {name: Task(pyaco.read(file), file, optima[name]) for name, file in files.items()}

    print(f"Means of {options.seeds} runs; pyaco on {options.threads} thread(s)\n")
    columns = [column for solver in solvers for column in (f"{solver}, % over", "took, s")]
    print_head("instance", "limit, s", *columns)
    with ProcessPoolExecutor(options.jobs) as pool:

        def submit(task: Task, seconds: float, solver: Solver, seed: int) -> Future[Trial | None]:
            return pool.submit(trial, solver, task, seconds, seed)

        rows = {
            (name, seconds): in_turns(
                {label: partial(submit, task, seconds, each) for label, each in solvers.items()},
                harness.seeds(options),
            )
            for seconds in options.seconds
            for name, task in tasks.items()
        }
        for (name, seconds), runs in rows.items():
            by_solver = [[*filter(None, map(Future.result, column))] for column in runs.values()]
            print_row(name, f"{seconds:g}", *(cell for x in by_solver for cell in mean_cells(x)))


if __name__ == "__main__":
    main()

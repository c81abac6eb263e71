"""Gaps to the best known tours of a changing problem: `Tracker` beside linkern.

    python -m benchmarks.solver.tracking DATA_FOLDER --linkern PROGRAM

The folder holds scenarios/NAME/start.tsp and changes.jsonl, and best-known.csv with the columns
scenario, environment and length. Every environment gets the same time, the first too. pyaco's
covers its set-up, or parsing and applying the change. linkern gets multiples of that time for its
search alone, and starts from its own last tour, repaired by cheapest insertion.
"""

import csv
import tempfile
import time
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import pyaco
from benchmarks import harness
from benchmarks.harness import Trial, gap, in_turns, mean_cells, print_head, print_row
from benchmarks.solver import other_solvers
from pyaco.model.problem import CityId


class Case(NamedTuple):
    name: str
    lines: list[str]
    problems: list[pyaco.Problem]
    best_known: list[float]


def load(folder: Path, name: str) -> Case:
    with (folder / "best-known.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["scenario"] == name]
    rows.sort(key=lambda row: int(row["environment"]))
    files = folder / "scenarios" / name
    scenario = pyaco.Scenario.replay(pyaco.read(files / "start.tsp"), files / "changes.jsonl")
    return Case(
        name,
        [change.to_json() for change in scenario.changes],
        [problem for problem, _ in scenario.environments()],
        [float(row["length"]) for row in rows],
    )


def track(options: Namespace, case: Case, seconds: float, seed: int) -> list[Trial]:
    """The tours are checked afterwards, since the colonies would search on in the meantime."""
    answers = []
    start = pyaco.Tracker
    began = time.perf_counter()
    with start(case.problems[0], seed=seed, threads=options.threads, mu=options.mu) as tracker:
        for line in [None, *case.lines]:
            if line is not None:
                tracker.apply(line)
            tour = tracker.best(max(began + seconds - time.perf_counter(), 0)).tour
            now = time.perf_counter()
            answers.append((tour, now - began))
            began = now
    return [
        Trial(gap(problem.length(tour), best), taken)
        for (tour, taken), problem, best in zip(
            answers, case.problems, case.best_known, strict=True
        )
    ]


def repaired(tour: Sequence[CityId], problem: pyaco.Problem) -> list[CityId]:
    slots, costs = {city: slot for slot, city in enumerate(problem.ids)}, problem.costs.matrix()
    kept = np.array([slots[city] for city in tour if city in slots])
    for city in np.setdiff1d(np.arange(problem.size), kept):
        following = np.roll(kept, -1)
        detours = costs[kept, city] + costs[city, following] - costs[kept, following]
        kept = np.insert(kept, detours.argmin() + 1, city)
    return [problem.ids[slot] for slot in kept]


def write_tsplib(problem: pyaco.Problem, file: Path) -> None:
    points = problem.costs.coordinates()
    assert points is not None
    head = f"TYPE: TSP\nDIMENSION: {problem.size}\nEDGE_WEIGHT_TYPE: {problem.costs.metric}\n"
    rows = (f"{number} {x} {y}\n" for number, (x, y) in enumerate(points.tolist(), 1))
    file.write_text(f"{head}NODE_COORD_SECTION\n{''.join(rows)}EOF\n")


def track_by_linkern(program: Path, case: Case, seconds: float, seed: int) -> list[Trial]:
    trials: list[Trial] = []
    tour: list[CityId] = []
    with tempfile.TemporaryDirectory() as folder:
        for problem, best in zip(case.problems, case.best_known, strict=True):
            write_tsplib(problem, file := Path(folder, "problem.tsp"))
            task, start = other_solvers.Task(problem, file, best), tour and repaired(tour, problem)
            answer = other_solvers.linkern(program, task, seconds, seed, start)
            assert answer
            tour = answer.tour or []
            trials.append(Trial(gap(problem.length(tour), best), answer.seconds))
    return trials


def compare(case: Case, seconds: float, options: Namespace) -> None:
    limits, contenders = {"pyaco": seconds}, {"pyaco": partial(track, options, case, seconds)}
    for times in options.times if options.linkern else ():
        limits[name := f"linkern, {times:g} times as long"] = times * seconds
        contenders[name] = partial(track_by_linkern, options.linkern, case, times * seconds)
    for name, runs in in_turns(contenders, harness.seeds(options)).items():
        print_trials(case, name, limits[name], [trial for run in runs for trial in run])


def print_trials(case: Case, solver: str, seconds: float, trials: Sequence[Trial]) -> None:
    count = len(case.problems)
    by_environment = " ".join(f"{harness.mean(trials[at::count]).gap:.2f}" for at in range(count))
    longest = f"{max(trial.seconds for trial in trials):.4f}"
    row = (f"{seconds:g}", len(trials) // count, *mean_cells(trials), longest, by_environment)
    print_row(case.name, solver, *row)


def main() -> None:
    parser = harness.solver_parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scenarios", nargs="+", default=["u1060-m0.1"])
    parser.add_argument("--seconds", nargs="+", type=float, default=[0.013, 0.05])
    harness.add_seeds(parser, 10)
    parser.add_argument("--linkern", type=Path, metavar="PROGRAM")
    parser.add_argument(
        "--times", nargs="+", type=float, default=[1, 10], help="linkern's multiples of the time"
    )
    options = parser.parse_args()
    print(f"Means over environments and runs; pyaco on {options.threads} thread(s)\n")
    measures = ("% over", "took, s", "longest, s", "% over, by environment")
    print_head("scenario", "solver", "limit, s", "runs", *measures)
    for name in options.scenarios:
        case = load(options.folder, name)
        for seconds in options.seconds:
            compare(case, seconds, options)


if __name__ == "__main__":
    main()

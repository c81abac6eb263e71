"""Gaps to the best known tours of a changing problem: `Tracker` beside fast-tsp, solving afresh.

    python benchmarks/tracking.py DATA_FOLDER --scenarios u1060-m0.1 --seconds 0.05

The folder holds scenarios/NAME/start.tsp and changes.jsonl, and best-known.csv with the columns
scenario, environment and length. Every environment gets the same time, the first too. pyaco's
covers its set-up, or parsing and applying the change; fast-tsp's matrices are built untimed.
fast-tsp's time is then doubled until its mean gap is no worse than pyaco's.
"""

import csv
import time
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import peers
from peers import Trial

import pyaco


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


def track(case: Case, seconds: float, seed: int, options: Namespace) -> list[Trial]:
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
        Trial(peers.gap(problem.length(tour), best), taken)
        for (tour, taken), problem, best in zip(
            answers, case.problems, case.best_known, strict=True
        )
    ]


def compare(case: Case, seconds: float, options: Namespace) -> None:
    pairs = [] if options.no_peers else list(zip(case.problems, case.best_known, strict=True))
    afresh = [peer for pair in pairs if (peer := peers.fast_tsp(*pair))]
    runs, theirs = [], []
    # In turns, so that a change in the machine's speed falls on both.
    for seed in range(options.first_seed, options.first_seed + options.seeds):
        runs.append(track(case, seconds, seed, options))
        theirs += [peer(seconds) for peer in afresh]
    own = [trial for run in runs for trial in run]
    print_trials(case, "pyaco", seconds, own)
    if theirs:
        print_trials(case, "fast-tsp", seconds, theirs)
        match(case, afresh, seconds, peers.mean(own).gap, peers.mean(theirs).gap, options)


def match(
    case: Case,
    afresh: Sequence[Callable[[float], Trial]],
    seconds: float,
    goal: float,
    reached: float,
    options: Namespace,
) -> None:
    while reached > goal and 2 * seconds <= options.match_up_to:
        seconds *= 2
        trials = [peer(seconds) for _ in range(options.match_runs) for peer in afresh]
        reached = peers.mean(trials).gap
        verdict = "matches" if reached <= goal else "still behind"
        print_trials(case, f"fast-tsp, {verdict}", seconds, trials)


def print_trials(case: Case, solver: str, seconds: float, trials: Sequence[Trial]) -> None:
    count = len(case.problems)
    by_environment = " ".join(f"{peers.mean(trials[at::count]).gap:.2f}" for at in range(count))
    longest = f"{max(trial.seconds for trial in trials):.4f}"
    row = (f"{seconds:g}", len(trials) // count, *peers.cells(trials), longest, by_environment)
    peers.print_row(case.name, solver, *row)


def main() -> None:
    parser = peers.arguments(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scenarios", nargs="+", default=["u1060-m0.1"])
    parser.add_argument("--seconds", nargs="+", type=float, default=[0.05])
    parser.add_argument("--seeds", type=int, default=10, help="how many")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument(
        "--match-up-to", type=float, default=3.2, metavar="S", help="fast-tsp's longest limit"
    )
    parser.add_argument("--match-runs", type=int, default=3, help="at each longer limit")
    options = parser.parse_args()
    print(f"Means over environments and runs; pyaco on {options.threads} thread(s)\n")
    measures = ("% over", "took, s", "longest, s", "% over, by environment")
    peers.print_head("scenario", "solver", "limit, s", "runs", *measures)
    for name in options.scenarios:
        case = load(options.folder, name)
        for seconds in options.seconds:
            compare(case, seconds, options)


if __name__ == "__main__":
    main()

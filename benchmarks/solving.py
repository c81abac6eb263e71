"""Gaps to the optimum in equal time: `pyaco.solve` beside fast-tsp, and one run of elkai.

    python benchmarks/solving.py TSPLIB_FOLDER
    python benchmarks/solving.py TSPLIB_FOLDER --instances atsp --seconds 1 --elkai 500

The folder holds the problems, and optima.csv with the columns instance and optimum. Reading the
file and building the peers' matrices are not timed; all of pyaco's set-up is. fast-tsp takes no
seed, so it is run as many times as there are seeds.
"""

import csv
import time
from argparse import Namespace
from pathlib import Path

import peers
from peers import Trial

import pyaco

GROUPS = {
    "tsp": "kroA200 rd400 u1060 pr2392 pcb3038",
    "atsp": "ft53 ft70 ftv33 ftv35 ftv38 ftv44 ftv47 ftv55 ftv64 ftv70 ftv170 kro124p",
}


def ours(
    problem: pyaco.Problem, optimum: float, seconds: float, seed: int, options: Namespace
) -> Trial:
    solve = pyaco.solve
    began = time.perf_counter()
    best = solve(problem, seconds=seconds, seed=seed, threads=options.threads, mu=options.mu)
    taken = time.perf_counter() - began
    return Trial(peers.gap(problem.length(best.tour), optimum), taken)


def compare(name: str, problem: pyaco.Problem, optimum: float, options: Namespace) -> None:
    peer = None if options.no_peers else peers.fast_tsp(problem, optimum)
    for seconds in options.seconds:
        own, theirs = [], []
        # In turns, so that a change in the machine's speed falls on both.
        for seed in range(options.first_seed, options.first_seed + options.seeds):
            own.append(ours(problem, optimum, seconds, seed, options))
            if peer:
                theirs.append(peer(seconds))
        worst = (f"{max(t.gap for t in own):.3f}", f"{max(t.seconds for t in own):.4f}")
        peers.print_row(name, f"{seconds:g}", *peers.cells(own), *worst, *peers.cells(theirs))


def main() -> None:
    parser = peers.arguments(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--instances", nargs="+", default=list(GROUPS), help="names, tsp or atsp")
    parser.add_argument("--seconds", nargs="+", type=float, default=[0.1, 1.0])
    parser.add_argument("--seeds", type=int, default=10, help="how many")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument(
        "--elkai", type=int, default=1100, metavar="N", help="run it on up to N cities"
    )
    options = parser.parse_args()
    with (options.folder / "optima.csv").open(newline="") as file:
        optima = {row["instance"]: float(row["optimum"]) for row in csv.DictReader(file)}
    names = [name for given in options.instances for name in GROUPS.get(given, given).split()]
    problems = {name: pyaco.read(next(options.folder.glob(f"{name}.*tsp"))) for name in names}

    print(f"Means of {options.seeds} runs; pyaco on {options.threads} thread(s)\n")
    own = ("pyaco, % over", "took, s", "worst, % over", "longest, s")
    peers.print_head("instance", "limit, s", *own, "fast-tsp, % over", "took, s")
    for name, problem in problems.items():
        compare(name, problem, optima[name], options)

    affordable = [name for name in names if problems[name].size <= options.elkai]
    for index, name in enumerate([] if options.no_peers else affordable):
        if (trial := peers.elkai(problems[name], optima[name])) is None:
            break
        if index == 0:
            print()
            peers.print_head("instance", "elkai, one run, % over", "took, s")
        peers.print_row(name, *peers.cells([trial]))


if __name__ == "__main__":
    main()

"""One MAX-MIN Ant System on one thread, by pyaco and by its peers, with the paper's settings.

Each times its search alone, without reading the file.
"""

import re
import subprocess
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import pyaco
from benchmarks.harness import timed, timed_command

ANTS = 25


class Case(NamedTuple):
    file: Path
    iterations: int
    rho: float
    seed: int
    restart: int = 0
    """For pyaco alone: no peer is run with restarts."""


class Timing(NamedTuple):
    seconds: float
    length: float


def ours(case: Case) -> Timing:
    # 0.1.0 has no such setting.
    restart: dict[str, Any] = {"restart": case.restart} if case.restart else {}
    result = pyaco.run(
        case.file,
        mu=1,
        threads=1,
        magnitude=0,
        environments=1,
        frequency=case.iterations,
        rho=case.rho,
        seed=case.seed,
        **restart,
    )
    return Timing(result.search_seconds, result.environments[0].best_length)


def focused_aco(binary: Path, case: Case) -> Timing:
    """Its rho is the share of a trail that remains."""
    options = (
        f"--alg mmas -a {ANTS} --beta 5 --cand-list-size 20 --rho {1 - case.rho:g} --p-best 0.05 "
        f"--local-search 0 -i {case.iterations} --threads 1 --picture=0 --seed {case.seed + 1} -p"
    )
    return _reported(binary, options, case, r"execution time: (\S+)", r"final cost: (\S+)")


def acotsp(binary: Path, case: Case) -> Timing:
    """It takes its seed from the clock, and counts tours rather than iterations."""
    options = f"-r 1 -s {case.iterations * ANTS} -t 0 -m {ANTS} -g 20 -a 1 -b 5 -e {case.rho:g}"
    return _reported(binary, f"{options} -l 0 -x -i", case, r"t_avgtotal = (\S+)", r"Best (\d+),")


def colonyx(case: Case) -> Timing:
    """It has no candidate lists, and takes fixed limits for the trails: those of its defaults."""
    costs = pyaco.read(case.file).costs.matrix()
    np.fill_diagonal(costs, 0)
    matrix = costs.tolist()
    colony = import_module("colonyx._colonyx").AntColony(
        n_ants=ANTS,
        n_iterations=case.iterations,
        alpha=1.0,
        beta=5.0,
        rho=case.rho,
        use_two_opt=False,
        variant="mmas",
        random_state=case.seed,
    )
    _, seconds = timed(colony.fit, matrix)
    return Timing(seconds, colony.score())


def _reported(binary: Path, options: str, case: Case, *patterns: str) -> Timing:
    """The last option takes the file. The patterns find the seconds and the length."""
    command = [binary.resolve(), *options.split(), case.file.resolve()]
    with tempfile.TemporaryDirectory() as scratch:
        output = timed_command(command, cwd=scratch, stderr=subprocess.PIPE).output
    return Timing(*(float(re.findall(pattern, output)[-1]) for pattern in patterns))

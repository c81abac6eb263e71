"""The solvers that `solve` and `Tracker` are measured against. Each gives the ids of its tour.

LKH 3 and Concorde's linkern are programs for research use, which you build and name by path.
fast-tsp is used where it is installed: pip install fast-tsp==0.2.2
"""

import subprocess
import tempfile
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

import pyaco
from benchmarks.harness import timed, timed_command
from pyaco.model.problem import CityId

# Past this a full matrix, which fast-tsp needs, takes gigabytes.
_MAX_MATRIX_CITIES = 10_000
_POPMUSIC_CITIES = 10_000
# LKH does not look at the clock before its first tour. It may be this late.
_LATE_SHARE, _LATE_SECONDS = 0.25, 0.5
_STUCK_SECONDS = 60


class Task(NamedTuple):
    problem: pyaco.Problem
    file: Path
    """The problem, in TSPLIB's format."""
    shortest: float
    """A solver may stop at this length, since more time would not change its gap."""


class Answer(NamedTuple):
    tour: list[CityId] | None
    seconds: float


def fast_tsp(task: Task, seconds: float, seed: int) -> Answer | None:
    """None if it is absent or cannot take the problem. Its matrix is untimed; it has no seed."""
    problem = task.problem
    if not find_spec("fast_tsp") or not problem.symmetric or problem.size > _MAX_MATRIX_CITIES:
        return None
    costs = problem.costs.matrix()
    if costs.max() > np.iinfo(np.uint16).max or (costs != costs.round()).any():
        return None
    matrix, find_tour = costs.astype(np.uint16), import_module("fast_tsp").find_tour
    tour, taken = timed(find_tour, matrix, seconds, 1)
    return Answer([problem.ids[city] for city in tour], taken)


def lkh(program: Path, task: Task, seconds: float, seed: int) -> Answer:
    with tempfile.TemporaryDirectory() as folder:
        settings, out = Path(folder, "settings"), Path(folder, "tour")
        lines = {
            "PROBLEM_FILE": task.file.resolve(),
            "OUTPUT_TOUR_FILE": out,
            "RUNS": 1,
            "MAX_TRIALS": 10**9,
            "TOTAL_TIME_LIMIT": seconds,
            "INITIAL_PERIOD": 100,
            "CANDIDATE_SET_TYPE": "POPMUSIC" if task.problem.size >= _POPMUSIC_CITIES else "ALPHA",
            "OPTIMUM": int(task.shortest),
            "SEED": seed + 1,  # 0 takes the clock.
            "TRACE_LEVEL": 0,
        }
        settings.write_text("".join(f"{key} = {value}\n" for key, value in lines.items()))
        taken = _run([program, settings], (1 + _LATE_SHARE) * seconds + _LATE_SECONDS)
        words = out.read_text().split() if out.exists() else []
    if "-1" not in words:
        return Answer(None, taken)
    numbers = words[words.index("TOUR_SECTION") + 1 : words.index("-1")]
    return Answer([task.problem.ids[int(number) - 1] for number in numbers], taken)


def linkern(
    program: Path, task: Task, seconds: float, seed: int, start: Sequence[CityId] = ()
) -> Answer | None:
    """None for asymmetric costs. Its limit leaves out its neighbour lists and its first tour."""
    problem = task.problem
    if not problem.symmetric:
        return None
    with tempfile.TemporaryDirectory() as folder:
        first, out = Path(folder, "start"), Path(folder, "tour")
        first.write_text(" ".join(map(str, [len(start), *(start and problem.tour_slots(start))])))
        limits = ["-R", 10**9, "-t", seconds]
        options = ["-Q", "-s", seed + 1, *limits, "-o", out, *(["-y", first] if start else [])]
        taken = _run([program, *options, task.file], 2 * seconds + _STUCK_SECONDS)
        legs = out.read_text().splitlines()[1:]
    return Answer([problem.ids[int(leg.split()[0])] for leg in legs], taken)


def _run(command: Sequence[object], patience: float) -> float:
    return timed_command(command, timeout=patience, stderr=subprocess.PIPE).seconds

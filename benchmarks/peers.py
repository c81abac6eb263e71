"""The peers of `solve` and `Tracker`, and the Markdown tables that the benchmarks print.

The peers are optional: pip install fast-tsp==0.2.2 elkai==2.0.1
"""

import argparse
import time
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from importlib.util import find_spec
from statistics import fmean
from typing import NamedTuple

import numpy as np

import pyaco

# Past this a full matrix, which fast-tsp needs, takes gigabytes.
_MAX_MATRIX_CITIES = 10_000


class Trial(NamedTuple):
    gap: float
    """Percent over the reference length."""
    seconds: float
    """What the call really took."""


def gap(length: float, reference: float) -> float:
    return 100 * (length / reference - 1)


def mean(trials: Sequence[Trial]) -> Trial:
    return Trial(*map(fmean, zip(*trials, strict=True)))


def cells(trials: Sequence[Trial]) -> list[str]:
    if not trials:
        return ["-", "-"]
    average = mean(trials)
    return [f"{average.gap:.3f}", f"{average.seconds:.4f}"]


def timed(problem: pyaco.Problem, reference: float, find: Callable[[], Iterable[int]]) -> Trial:
    """`find` gives a tour as positions in the problem. It is checked and measured untimed."""
    began = time.perf_counter()
    tour = find()
    seconds = time.perf_counter() - began
    return Trial(gap(problem.length(problem.ids[city] for city in tour), reference), seconds)


def fast_tsp(problem: pyaco.Problem, reference: float) -> Callable[[float], Trial] | None:
    """A trial for a time limit. None if fast-tsp is absent or cannot take the problem."""
    if not find_spec("fast_tsp") or not problem.symmetric or problem.size > _MAX_MATRIX_CITIES:
        return None
    costs = problem.costs.matrix()
    np.fill_diagonal(costs, 0)
    if costs.max() > np.iinfo(np.uint16).max or (costs != costs.round()).any():
        return None
    matrix, find_tour = costs.astype(np.uint16), import_module("fast_tsp").find_tour
    return lambda seconds: timed(problem, reference, lambda: find_tour(matrix, seconds, 1))


def elkai(problem: pyaco.Problem, reference: float) -> Trial | None:
    """One run of LKH, which takes no time limit. It is quickest from coordinates."""
    if not find_spec("elkai"):
        return None
    module, points = import_module("elkai"), problem.costs.coordinates()
    if problem.costs.metric == "EUC_2D" and points is not None:
        task = module.Coordinates2D({str(city): tuple(p) for city, p in enumerate(points.tolist())})
    else:
        costs = problem.costs.matrix()
        np.fill_diagonal(costs, 0)
        task = module.DistanceMatrix(costs.astype(np.int64).tolist())
    return timed(problem, reference, lambda: map(int, task.solve_tsp(runs=1)[:-1]))


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--threads", type=int, default=1, help="pyaco's; the peers take one")
    parser.add_argument("--mu", type=int, help="by default pyaco's own choice")
    return parser


def print_head(*columns: str) -> None:
    print_row(*columns)
    print_row(*["---"] * len(columns))


def print_row(*row: object) -> None:
    print(f"| {' | '.join(map(str, row))} |", flush=True)

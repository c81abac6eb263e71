"""Generated changes that put noise on the costs of arcs.

As in generator.py, the draws and their order are fixed for good. They pass only through arithmetic
that IEEE 754 rounds exactly, so every platform gets the same bits.
"""

import itertools
from collections.abc import Iterator
from random import Random

import numpy as np
from numpy.typing import NDArray

from pyaco import _core
from pyaco.model.changes import Change
from pyaco.model.problem import Problem

DEVIATION = 0.2
"""The noise's standard deviation, as a share of an arc's original cost."""

_LOG_2 = 0.6931471805599453
_SMALLEST = 5e-324


def arc_count(problem: Problem) -> int:
    """The two directions of a symmetric problem's arc count once."""
    return problem.size * (problem.size - 1) // (2 if problem.symmetric else 1)


def noisy_costs(problem: Problem, count: int, seed: int) -> Iterator[Change]:
    """Endless changes, each of which draws `count` arcs. Closed and free ones stay as they are."""
    random = Random(seed)
    costs, ids = problem.costs, problem.ids
    while True:
        # Arc k leaves city k mod n for the one 1 + k div n places on. The first half of these
        # names every pair once.
        steps, origins = np.divmod(_sample(arc_count(problem), count, random), problem.size)
        ends = origins.tolist(), ((origins + steps + 1) % problem.size).tolist()
        original = np.fromiter(map(costs.cost, *ends), np.float64, count)
        noisy = np.clip(original * _factors(count, random), _SMALLEST, _core.MAX_MAGNITUDE)
        arcs = zip(*([ids[slot] for slot in end] for end in ends), noisy.tolist(), strict=True)
        varies = (original > 0) & np.isfinite(original)
        yield Change._of_sound_costs(tuple(itertools.compress(arcs, varies.tolist())))


def _sample(total: int, count: int, random: Random) -> NDArray[np.int64]:
    """The first steps of Fisher and Yates's shuffle of 0..total-1, storing only what moved."""
    places = np.arange(count)
    others = places + (_uniform(count, random) * (total - places)).astype(np.int64)
    moved: dict[int, int] = {}
    chosen = []
    for place, other in enumerate(others.tolist()):
        chosen.append(moved.get(other, other))
        moved[other] = moved.pop(place, place)
    return np.array(chosen, np.int64)


def _factors(count: int, random: Random) -> NDArray[np.float64]:
    """Normal around 1, by Marsaglia's polar method. Any that is not positive is drawn again."""
    factors = np.empty(0)
    while missing := count - len(factors):
        x, y = 2 * _uniform(2 * missing, random).reshape(2, -1) - 1
        square = x * x + y * y
        inside = (square > 0) & (square < 1)
        x, square = x[inside], square[inside]
        drawn = 1 + DEVIATION * (x * np.sqrt(-2 * _log(square) / square))
        factors = np.concatenate([factors, drawn[drawn > 0]])
    return factors


def _uniform(count: int, random: Random) -> NDArray[np.float64]:
    return np.fromiter(iter(random.random, None), np.float64, count)


def _log(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """By the series of artanh, since the last bit of `np.log` differs between platforms."""
    fractions, exponents = np.frexp(values)
    ratio = (fractions - 1) / (fractions + 1)
    series = np.zeros_like(ratio)
    for odd in range(35, 0, -2):
        series = series * (ratio * ratio) + 1 / odd
    logarithms: NDArray[np.float64] = 2 * ratio * series + exponents * _LOG_2
    return logarithms

"""Generated cities, and generated changes that swap working cities with spare ones.

Every draw comes from `random.Random(int).random()`, the one stream that Python promises never to
alter. Changing the order of the draws would change every user's results.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from random import Random
from typing import TypeVar

from pyaco.errors import InputError
from pyaco.model.changes import Change, City
from pyaco.model.metrics import AXES
from pyaco.model.problem import Problem
from pyaco.model.values import CityId, check_size

SEED_LIMIT = 2**64
_SIDE = 10_000

_Item = TypeVar("_Item")


def random_problem(size: int) -> Problem:
    """Cities 1..size, uniform on the whole-numbered points of a square, with EUC_2D costs."""
    check_size(size, matrix=False)
    # No environment seed reaches this one, so spare cities never repeat these draws.
    draw = Random(SEED_LIMIT).random
    points = [(int(draw() * _SIDE), int(draw() * _SIDE)) for _ in range(size)]
    return Problem.from_coordinates(
        points, metric="EUC_2D", ids=range(1, size + 1), name=f"random:{size}"
    )


def swap_count(magnitude: float, size: int) -> int:
    """The ceiling of m·n, for the m that was meant: the float 0.07 is a little over 7/100."""
    count = math.ceil(Fraction(magnitude) * size)
    return count - 1 if count and (count - 1) / size == magnitude else count


def swaps(problem: Problem, count: int, seed: int) -> Iterator[Change]:
    """Endless changes, each of which swaps `count` working cities with as many spare ones."""
    costs = problem.costs
    points = costs.coordinates()
    if points is None or costs.metric is None:
        raise InputError(
            f"{problem.name} is a cost matrix, and spare cities can only be drawn among "
            "coordinates; vary its costs instead, or give a file of changes"
        )
    axes = AXES[costs.metric]
    random = Random(seed)
    box = list(zip(points.min(axis=0).tolist(), points.max(axis=0).tolist(), strict=True))
    working = [
        City(city, axes, tuple(point))
        for city, point in zip(problem.ids, points.tolist(), strict=True)
    ]
    spare = [
        City(
            city, axes, tuple(min(low + (high - low) * random.random(), high) for low, high in box)
        )
        for city in itertools.islice(_fresh_ids(problem.ids), problem.size)
    ]
    while True:
        leaving = _shuffle_front(working, count, random)
        arriving = _shuffle_front(spare, count, random)
        working[:count], spare[:count] = arriving, leaving
        yield Change(remove=[city.id for city in leaving], add=arriving)


def _fresh_ids(taken: Sequence[CityId]) -> Iterator[CityId]:
    numbers = [city for city in taken if isinstance(city, int)]
    if len(numbers) == len(taken):
        return itertools.count(max(numbers) + 1)
    names = set(taken)
    return (name for k in itertools.count(1) if (name := f"spare-{k}") not in names)


def _shuffle_front(items: list[_Item], count: int, random: Random) -> list[_Item]:
    """Bring a uniform sample to the front, by the first steps of Fisher and Yates's shuffle."""
    for place in range(count):
        other = place + int(random.random() * (len(items) - place))
        items[place], items[other] = items[other], items[place]
    return items[:count]

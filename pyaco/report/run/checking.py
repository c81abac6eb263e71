"""Reads a saved run, and refuses one whose parts do not fit together."""

import math
from collections.abc import Iterator
from pathlib import Path

from pyaco.errors import InputError
from pyaco.search.result import Result

_LARGEST = 1e100


def load_run(path: Path) -> Result:
    result = Result.load(path)
    for fault in _faults(result):
        raise InputError(f"{path} is damaged: {fault}")
    return result


def _faults(result: Result) -> Iterator[str]:
    if not all(-_LARGEST < value < _LARGEST for value in _numbers(result)):
        yield "it holds a number that is not finite, or far too large"
    end = 0
    for number, each in enumerate(result.environments, 1):
        if not end < each.first_iteration <= each.last_iteration <= result.iterations:
            yield f"the iterations of environment {number} are out of order"
        end = each.last_iteration
        if not each.cities:
            yield f"environment {number} has no cities"
        if len(each.curves) != result.settings.mu:
            yield f"environment {number} does not have one curve for each colony"
        if any(len(point) not in (2, 3) for point in each.coordinates or ()):
            yield f"a city in environment {number} has neither two nor three coordinates"
    if any(not 0 <= each.iteration <= result.iterations for each in result.migrations):
        yield "a migration lies outside the run"


def _numbers(result: Result) -> Iterator[float]:
    yield from (result.offline_performance or 0, result.search_seconds, result.iterations)
    yield from (each.length for each in result.migrations)
    for point in result.diversity:
        yield from point
    for each in result.environments:
        yield each.offline_performance
        yield 0 if each.best_length == math.inf else each.best_length
        for points in (each.coordinates or (), *each.curves):
            for values in points:
                yield from values

"""A run's curves and counts, as both the page and the figures show them."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable

from pyaco.search.result import Curve, Environment, Result

CIRCLE_COLONIES = 16
"""More colonies than this are shown as a grid of senders and receivers."""
_DIVERSITY_POINTS = 2000


def length_range(environments: Iterable[Environment]) -> tuple[float, float]:
    """The lengths worth showing. A tour with a closed arc would flatten all the others."""
    curves = [(each, curve) for each in environments for curve in each.curves if curve]
    lengths = [length for _, curve in curves for _, length in curve] or [0]
    final = [each.best_length for each, _ in curves if each.best_length < math.inf]
    ceiling = 5 * max(final, default=0) or math.inf
    low = min(lengths)
    high = max((length for length in lengths if length <= ceiling), default=low)
    margin = 0.04 * (high - low) or 0.01 * abs(low) or 1
    return low - margin, high + margin


def thinned_diversity(result: Result) -> Curve:
    """Means of neighbouring measurements, where there are more than can be seen."""
    step = max(1, math.ceil(len(result.diversity) / _DIVERSITY_POINTS))
    parts = (result.diversity[at : at + step] for at in range(0, len(result.diversity), step))
    return tuple((part[-1][0], math.fsum(v for _, v in part) / len(part)) for part in parts)


def crossings(result: Result) -> Counter[tuple[int, int]]:
    """The accepted migrations by (sender, receiver)."""
    return Counter((each.sender, each.receiver) for each in result.migrations)


def migrations_by_environment(result: Result) -> Counter[int]:
    ends = [each.last_iteration for each in result.environments]
    return Counter(bisect_left(ends, each.iteration) for each in result.migrations)

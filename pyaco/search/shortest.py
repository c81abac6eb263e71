"""The curve of all colonies together."""

import math

from pyaco.search.result import Curve, Environment


def shortest_held(environment: Environment) -> Curve:
    """The steps of the shortest length that any colony has held."""
    steps: dict[int, float] = {}
    shortest = math.inf
    for iteration, length in sorted(point for curve in environment.curves for point in curve):
        if length < shortest:
            steps[iteration] = shortest = length
    return tuple(steps.items())

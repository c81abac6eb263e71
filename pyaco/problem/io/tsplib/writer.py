"""Write a problem as TSPLIB text that reads back with the same costs in the same slots."""

import json
import math
from collections.abc import Iterable, Sequence

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.io.tsplib.document import COORDINATES, IDS, PARTIAL_MATRIX, WEIGHT_TYPES, WEIGHTS
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, plain


def tsplib_text(problem: Problem) -> str:
    costs = problem.costs
    points = costs.coordinates()
    labels: Sequence[CityId] = range(1, problem.size + 1)
    if points is None or costs.metric is None:
        matrix = costs.matrix()
        matrix.flat[:: problem.size + 1] = 0
        layout = PARTIAL_MATRIX if matrix.max() == math.inf else "FULL_MATRIX"
        body = ["EDGE_WEIGHT_TYPE : EXPLICIT", f"EDGE_WEIGHT_FORMAT : {layout}", WEIGHTS]
        body += (_numbers(row.tolist()) for row in matrix)
    else:
        if costs.overrides():
            raise InputError(
                f"{problem.name} has both coordinates and set costs, which TSPLIB cannot hold"
            )
        if all(isinstance(city, int) for city in problem.ids):
            labels = problem.ids
        body = [f"EDGE_WEIGHT_TYPE : {WEIGHT_TYPES[costs.metric]}", COORDINATES]
        body += (
            f"{label} {_numbers(point)}"
            for label, point in zip(labels, points.tolist(), strict=True)
        )
    if tuple(labels) != problem.ids:
        body += [IDS, *map(json.dumps, problem.ids)]
    headers = [
        f"NAME : {problem.name}",
        f"COMMENT : written by pyaco {_core.__version__}",
        f"TYPE : {'TSP' if problem.symmetric else 'ATSP'}",
        f"DIMENSION : {problem.size}",
    ]
    return "\n".join([*headers, *body, "EOF\n"])


def _numbers(row: Iterable[float]) -> str:
    return " ".join(repr(plain(number)) for number in row)

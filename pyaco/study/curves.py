"""A run's course, thinned so that runs with the same settings can be averaged point by point."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pyaco.search.result import Environment, Result
from pyaco.search.shortest import shortest_held

POINTS = 4000


@dataclass(frozen=True, eq=False)
class Curves:
    frequency: int
    iterations: NDArray[np.int64]
    """Counted from 1 and evenly spread, with the first and the last of each environment."""
    best_length: NDArray[np.float64]
    """The shortest length that any colony held after each of `iterations`."""
    diversity_iterations: NDArray[np.int64]
    """Empty unless diversity was measured."""
    diversity: NDArray[np.float64]
    """The mean of the measurements since the previous point, all in one environment."""

    @classmethod
    def of(cls, result: Result) -> Self:
        """`result` must be of a whole run."""
        environments = result.environments
        frequency = result.iterations // len(environments)
        count = min(frequency, max(2, POINTS // len(environments)))
        offsets = np.arange(count, dtype=np.int64) * (frequency - 1) // max(1, count - 1)
        grids = [environment.first_iteration + offsets for environment in environments]
        iterations = np.concatenate(grids)
        best_length = np.concatenate(list(map(_shortest_at, environments, grids)))
        return cls(frequency, iterations, best_length, *_diversity(result, iterations))


def _shortest_at(environment: Environment, grid: NDArray[np.int64]) -> NDArray[np.float64]:
    iterations, lengths = zip((0, np.inf), *shortest_held(environment), strict=True)
    return np.array(lengths)[np.searchsorted(iterations, grid, side="right") - 1]


def _diversity(
    result: Result, grid: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    points = np.array(result.diversity, dtype=np.float64).reshape(-1, 2)
    measured = points[:, 0].astype(np.int64)
    _, first, counts = np.unique(
        np.searchsorted(grid, measured), return_index=True, return_counts=True
    )
    return measured[first + counts - 1], np.add.reduceat(points[:, 1], first) / counts

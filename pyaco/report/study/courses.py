"""A cell's curves, averaged over its runs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyaco.study.comparison import Cell
from pyaco.study.experiment import Experiment


class Course(NamedTuple):
    iterations: NDArray[np.int64]
    mean: NDArray[np.float64]
    runs: int
    """Those whose curves could be read."""


def mean_course(experiment: Experiment, cell: Cell, quantity: str) -> Course | None:
    """`quantity` is "best_length" or "diversity". None if no run has it."""
    by_grid: dict[bytes, list[tuple[NDArray[np.int64], NDArray[np.float64]]]] = {}
    for curves in filter(None, map(experiment.curves, cell.rows)):
        grid = curves.diversity_iterations if quantity == "diversity" else curves.iterations
        values = getattr(curves, quantity)
        if values.size and values.shape == (grid.size,) and np.isfinite(values).all():
            by_grid.setdefault(grid.tobytes(), []).append((grid, values))
    if not by_grid:
        return None
    # Another version may have sampled other iterations.
    runs = max(by_grid.values(), key=len)
    return Course(runs[0][0], np.mean([values for _, values in runs], axis=0), len(runs))

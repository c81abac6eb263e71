"""A run's curves, and their file curves/RUN_ID.npz.

They are thinned so that runs with the same settings can be averaged point by point. No run is
repeated for want of them.
"""

import io
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pyaco.colonies.result import Curve, Environment, Result, shortest_held
from pyaco.system.files import replace_files

_POINTS = 4000

CURVES = "curves"
_ARRAYS = ("iterations", "best_length", "diversity_iterations", "diversity")


@dataclass(frozen=True, eq=False)
class Curves:
    """One run's best length, diversity and branching by iteration.

    Attributes:
        frequency: The iterations in each environment.
        iterations: Counted from 1 and evenly spread, with each environment's first and last.
        best_length: The shortest length that any colony held after each of `iterations`.
        diversity_iterations: Empty unless diversity was measured.
        diversity: At each of those, the mean of the measurements since the previous point, all in
            one environment.
        branching: Likewise, of the λ-branching factor. Empty for a run of pyaco 0.1.0.
    """

    frequency: int
    iterations: NDArray[np.int64]
    best_length: NDArray[np.float64]
    diversity_iterations: NDArray[np.int64]
    diversity: NDArray[np.float64]
    branching: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(cls, result: Result) -> Self:
        """`result` must be of a whole run."""
        environments = result.environments
        frequency = result.iterations // len(environments)
        count = min(frequency, max(2, _POINTS // len(environments)))
        offsets = np.arange(count, dtype=np.int64) * (frequency - 1) // max(1, count - 1)
        grids = [environment.first_iteration + offsets for environment in environments]
        iterations = np.concatenate(grids)
        best_length = np.concatenate(list(map(_shortest_at, environments, grids)))
        measured, diversity = _thinned(result.diversity, iterations)
        _, branching = _thinned(result.branching, iterations)
        return cls(frequency, iterations, best_length, measured, diversity, branching)


def _shortest_at(environment: Environment, grid: NDArray[np.int64]) -> NDArray[np.float64]:
    iterations, lengths = zip((0, np.inf), *shortest_held(environment), strict=True)
    return np.array(lengths)[np.searchsorted(iterations, grid, side="right") - 1]


def _thinned(
    curve: Curve, grid: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    points = np.array(curve, dtype=np.float64).reshape(-1, 2)
    measured = points[:, 0].astype(np.int64)
    _, first, counts = np.unique(
        np.searchsorted(grid, measured), return_index=True, return_counts=True
    )
    return measured[first + counts - 1], np.add.reduceat(points[:, 1], first) / counts


def pack_curves(curves: Curves) -> bytes:
    packed = io.BytesIO()
    np.savez_compressed(packed, **vars(curves))
    return packed.getvalue()


def write_curves(folder: Path, run_id: str, packed: bytes) -> None:
    (folder / CURVES).mkdir(exist_ok=True)
    replace_files({folder / CURVES / f"{run_id}.npz": packed})


def read_curves(folder: Path, run_id: str) -> Curves | None:
    try:
        with (folder / CURVES / f"{run_id}.npz").open("rb") as file, np.load(file) as saved:
            names = [*_ARRAYS, "branching"] if "branching" in saved else _ARRAYS
            return Curves(int(saved["frequency"]), *(saved[name] for name in names))
    except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile, zlib.error):
        return None

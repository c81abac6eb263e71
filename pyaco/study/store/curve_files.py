"""curves/RUN_ID.npz: one run's curves. No run is repeated for want of them."""

import io
import zipfile
import zlib
from pathlib import Path

import numpy as np

from pyaco.problem.io.writing import replace_files
from pyaco.study.curves import Curves

CURVES = "curves"
_ARRAYS = ("iterations", "best_length", "diversity_iterations", "diversity")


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
            return Curves(int(saved["frequency"]), *(saved[name] for name in _ARRAYS))
    except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile, zlib.error):
        return None

"""The cost matrix of an EXPLICIT file."""

import numpy as np
from numpy.typing import NDArray

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.tsplib.document import WEIGHTS, Document
from pyaco.problem.tsplib.library import parse_section
from pyaco.problem.tsplib.numbers import is_number, split_rows
from pyaco.problem.values import shown

# Layout: (whether it lists the upper triangle row by row, whether the diagonal is in it).
# The columns of one triangle are the rows of the other.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_COL": (False, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_COL": (False, True),
    "LOWER_DIAG_COL": (True, True),
}


def read_matrix(document: Document) -> NDArray[np.float64]:
    size = document.dimension()
    layout = document.word("EDGE_WEIGHT_FORMAT") or ""
    if layout == "FULL_MATRIX":
        return _weights(document, size * size).reshape(size, size)
    if layout not in _TRIANGLES:
        layouts = ", ".join(_TRIANGLES)
        raise document.fault("EDGE_WEIGHT_FORMAT", f"choose from FULL_MATRIX, {layouts}")
    upper, diagonal = _TRIANGLES[layout]
    weights = _weights(document, size * (size + 1 if diagonal else size - 1) // 2)
    lower = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    matrix = np.zeros((size, size))
    matrix[lower.T if upper else lower] = weights
    if diagonal and np.ptp(matrix.diagonal()) > 0:
        raise document.fault("EDGE_WEIGHT_FORMAT", "read that way, the diagonal is not constant")
    return matrix + matrix.T


def _weights(document: Document, count: int) -> NDArray[np.float64]:
    rows = split_rows(document.section(WEIGHTS))
    found = sum(len(fields) for _, fields in rows)
    if found != count:
        raise InputError(
            f"DIMENSION {document.dimension()} with {document.word('EDGE_WEIGHT_FORMAT')} "
            f"needs {count} costs but there are {found}"
        )
    for number, fields in rows:
        for field in fields:
            if not is_number(field) or abs(float(field)) > _core.MAX_MAGNITUDE:
                raise InputError(f"line {number}: {shown(field)} is not a valid cost")
    lists = parse_section(WEIGHTS, rows).edge_weights
    return np.fromiter((cost for costs in lists for cost in costs), np.float64, count)

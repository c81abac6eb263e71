"""The cost matrix of an EXPLICIT file."""

import numpy as np
from numpy.typing import NDArray

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.io.numerals import is_number, is_plain
from pyaco.problem.io.tsplib.document import PARTIAL_MATRIX, WEIGHTS, Document, Line, lines_of
from pyaco.problem.io.tsplib.library import BULK_CHARACTERS, parse_in_bulk, parse_section
from pyaco.problem.io.tsplib.numbers import check_commas, normalised, split_rows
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
    if layout in ("FULL_MATRIX", PARTIAL_MATRIX):
        return _weights(document, size * size).reshape(size, size)
    if layout not in _TRIANGLES:
        layouts = ", ".join(_TRIANGLES)
        raise document.fault("EDGE_WEIGHT_FORMAT", f"choose from FULL_MATRIX, {layouts}")
    upper, diagonal = _TRIANGLES[layout]
    weights = _weights(document, size * (size + 1 if diagonal else size - 1) // 2)
    lower = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    matrix = np.zeros((size, size))
    matrix[lower.T if upper else lower] = weights
    matrix.T[lower.T if upper else lower] = weights
    if diagonal and np.ptp(matrix.diagonal()) > 0:
        raise document.fault("EDGE_WEIGHT_FORMAT", "read that way, the diagonal is not constant")
    return matrix


def _weights(document: Document, count: int) -> NDArray[np.float64]:
    check_commas(document, WEIGHTS)
    layout = document.word("EDGE_WEIGHT_FORMAT")
    partial = layout == PARTIAL_MATRIX
    needs = f"DIMENSION {document.dimension()} with {layout} needs {count} costs"
    bulk = len(document.text) >= BULK_CHARACTERS
    if bulk and len(document.text) < 2 * count:
        raise InputError(f"{needs}, and the file is too short for that")
    weights = np.empty(count)
    found = 0
    for block in document.blocks(WEIGHTS):
        costs = _in_bulk(block, partial) if bulk else None
        if costs is None:
            costs = _one_by_one(block, partial)
        if found + len(costs) <= count:
            weights[found : found + len(costs)] = costs
        elif bulk:
            raise InputError(f"{needs} but there are more")
        found += len(costs)
    if found != count:
        raise InputError(f"{needs} but there are {found}")
    return weights


def _in_bulk(block: Line, partial: bool) -> NDArray[np.float64] | None:
    """None where anything is amiss, which is then looked for line by line."""
    text = normalised(block).replace("\n", " ")
    if not text.strip() or not is_plain(text):
        return None
    if (costs := parse_in_bulk(WEIGHTS, text, "f8")) is None:
        return None
    beyond = np.count_nonzero(np.abs(costs) > _core.MAX_MAGNITUDE)
    return costs if beyond == (text.count("inf") if partial else 0) else None


def _one_by_one(block: Line, partial: bool) -> NDArray[np.float64]:
    words = []
    for number, fields in split_rows(lines_of(block)):
        for field in fields:
            valid = is_number(field) and abs(float(field)) <= _core.MAX_MAGNITUDE
            if not valid and not (partial and field == "inf"):
                raise InputError(f"line {number}: {shown(field)} is not a valid cost")
        words += fields
    lists = parse_section(WEIGHTS, " ".join(words)).edge_weights if words else []
    return np.array([cost for costs in lists for cost in costs], np.float64)

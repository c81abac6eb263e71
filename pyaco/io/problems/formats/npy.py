"""A bare array, in memory or in a file, whose shape says what it holds."""

import io
import math
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import ArrayLike

from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.problems.matrices import has_even_diagonal, matrix_problem
from pyaco.io.problems.points import may_be_degrees
from pyaco.io.text.quantities import cost_table
from pyaco.model.arrays import Matrix, ProblemData, coordinate_costs
from pyaco.model.values import CityId, check_size

_MAX_HEADER_BYTES = 2**16
_IN_FILE = "say which with --as points or --as matrix"
_IN_MEMORY = "say what it is with Problem.from_coordinates or Problem.from_matrix"


def read_array(
    array: ArrayLike, reading: ReadContext, *, in_file: bool, ids: Sequence[CityId] | None = None
) -> ProblemData:
    units: list[str] = []
    table = cost_table(array, "the array", units)
    rows, columns = table.shape
    advice = _IN_FILE if in_file else _IN_MEMORY
    layout = "matrix" if units else reading.options.layout or _layout(table, advice, reading)
    reading.facts += units
    if ids is None:
        reading.id_source = "numbered"
        reading.facts.append("numbered from 0")
    if layout == "matrix" and rows == columns:
        check_size(rows, matrix=True)
        reading.facts.insert(0, "a matrix of costs")
        return matrix_problem(table.copy(), range(rows) if ids is None else ids, reading)
    if layout != "points" or columns not in (2, 3):
        raise InputError(f"an array of the shape {rows} × {columns} cannot be read as {layout}")
    reading.facts.insert(0, "x and y in a plane" if columns == 2 else "x, y and z in space")
    metric = "plane" if columns == 2 else "space"
    problem = coordinate_costs(table, metric, ids)
    if may_be_degrees(table, headed=False):
        remedy = "--as points confirms that, and a table with the headings lat and lon changes it"
        reading.doubt(
            "the numbers look like degrees, but were read as a plane; "
            + (remedy if in_file else "give Problem.from_coordinates the metric sphere or plane")
        )
    return problem


def _layout(table: Matrix, advice: str, reading: ReadContext) -> str:
    rows, columns = table.shape
    if rows == columns == 2 and np.array_equal(table == 0, np.eye(2)):
        doubt = "may be two points or a matrix of two cities"
    elif columns == 2:
        return "points"
    elif rows != columns:
        doubt = f"has the shape {rows} × {columns}, and is neither n × 2 points nor a square matrix"
    elif has_even_diagonal(table.diagonal()):
        return "matrix"
    elif rows == 3:
        doubt = "may be three points in space or a matrix, since its diagonal is not constant"
    else:
        # Generated matrices often have any diagonal, so only the likelier tables get a note.
        numbered = np.array_equal(table[:, 0], table[0, 0] + np.arange(rows))
        if (rows == 4 or numbered) and not np.array_equal(table, table.T, equal_nan=True):
            reading.notes.append(
                f"it was read as a matrix, being square, but its diagonal is uneven; {advice}"
            )
        return "matrix"
    raise InputError(f"the array {doubt}; {advice}")


def read_npy(data: bytes, reading: ReadContext) -> ProblemData:
    """Not `np.load`, which sets aside whatever memory the header asks for."""
    reading.options.allow("a .npy file", "no_road")
    head = io.BytesIO(data[:_MAX_HEADER_BYTES])
    try:
        with warnings.catch_warnings(action="ignore"):
            old = npy_format.read_magic(head) == (1, 0)
            read = npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
            shape, by_columns, dtype = read(head)
    except Exception:  # numpy evaluates the header as Python, which can fail in many ways.
        raise InputError("the header of the .npy file is damaged") from None
    if dtype.kind not in "iuf" or len(shape) != 2 or min(shape) < 1:
        raise InputError("a .npy file must hold real numbers, with a row for each city")
    check_size(shape[0], matrix=shape[0] == shape[1])
    if math.prod(shape) * dtype.itemsize != len(data) - head.tell():
        raise InputError("the .npy file is cut off, or longer than its header says")
    numbers = np.frombuffer(data, dtype, offset=head.tell())
    return read_array(
        numbers.reshape(shape, order="F" if by_columns else "C"), reading, in_file=True
    )

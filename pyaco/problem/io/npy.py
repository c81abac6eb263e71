"""A bare array, in memory or in a .npy file, whose shape says what it holds."""

import io
import math
import warnings

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import ArrayLike

from pyaco.errors import InputError
from pyaco.problem.arrays import number_table
from pyaco.problem.problem import Problem
from pyaco.problem.values import check_size

_MAX_HEADER_BYTES = 2**16


def from_array(array: ArrayLike, name: str) -> Problem:
    table = number_table(array, "the array")
    rows, columns = table.shape
    if rows == columns == 2 and np.array_equal(table == 0, np.eye(2)):
        doubt = "may be two points or a matrix of two cities"
    elif columns == 2:
        return Problem.from_coordinates(table, name=name)
    elif rows != columns:
        doubt = f"has the shape {rows} × {columns}, and is neither n × 2 points nor a square matrix"
    elif rows == 3 and len(np.unique(table.diagonal())) > 1:
        doubt = "may be three points in space or a matrix, since its diagonal is not constant"
    else:
        return Problem.from_matrix(table, name=name)
    raise InputError(
        f"the array {doubt}; say what it is with Problem.from_coordinates or Problem.from_matrix"
    )


def read_npy(data: bytes, name: str) -> Problem:
    """Not `np.load`, which sets aside whatever memory the header asks for."""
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
    return from_array(numbers.reshape(shape, order="F" if by_columns else "C"), name)

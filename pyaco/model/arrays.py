"""From users' arrays to checked ids and the core's costs."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyaco import _core
from pyaco.errors import InputError
from pyaco.model.metrics import AXES, check_on_globe
from pyaco.model.values import CityId, bounded_number, check_size, city_id, located, shown

Matrix = NDArray[np.float64]


class ProblemData(NamedTuple):
    """What a reader gives, and a Problem is made of."""

    ids: tuple[CityId, ...]
    costs: _core.Costs


def coordinate_costs(array: ArrayLike, metric: str, ids: Iterable[CityId] | None) -> ProblemData:
    if metric not in AXES:
        raise InputError(f"unknown metric {shown(metric)}; choose from {', '.join(AXES)}")
    axes = AXES[metric]
    points = number_table(array, "the coordinates")
    check_size(len(points), matrix=False)
    if points.shape[1] != len(axes):
        raise InputError(
            f"the metric {metric} takes a row of {', '.join(axes)} for each city, "
            f"but the rows have {points.shape[1]} numbers"
        )
    names = _checked_ids(ids, len(points))
    for row, column in np.argwhere(~(np.abs(points) <= _core.MAX_MAGNITUDE)):
        bounded_number(float(points[row, column]), f"{axes[column]} of city {shown(names[row])}")
    if metric == "sphere":
        for row in np.abs(points).argmax(axis=0):
            with located(f"city {shown(names[row])}"):
                check_on_globe(points[row].tolist())
    return ProblemData(names, _core.Costs.from_coordinates(points, metric))


def matrix_costs(
    array: ArrayLike, symmetric: bool | None, ids: Iterable[CityId] | None
) -> ProblemData:
    matrix = number_table(array, "the costs")
    size, columns = matrix.shape
    if size != columns:
        raise InputError(f"a cost matrix must be square, not {size} × {columns}")
    check_size(size, matrix=True)
    names = _checked_ids(ids, size)

    def first_cost(where: NDArray[np.bool_]) -> str:
        row, column = divmod(int(where.argmax()), size)
        return (
            f"the cost from {shown(names[row])} to {shown(names[column])} is {matrix[row, column]}"
        )

    valid = matrix <= _core.MAX_MAGNITUDE
    valid |= matrix == np.inf
    valid &= matrix >= 0
    np.fill_diagonal(valid, True)
    if not valid.all():
        raise InputError(f"{first_cost(~valid)}, not between 0 and {_core.MAX_MAGNITUDE:g}")
    one_way = matrix != matrix.T
    np.fill_diagonal(one_way, False)
    if symmetric is None:
        symmetric = not one_way.any()
    elif symmetric and one_way.any():
        raise InputError(f"declared symmetric, but {first_cost(one_way)} and the way back differs")
    return ProblemData(names, _core.Costs.from_matrix(matrix, symmetric))


def is_frame(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and isinstance(value[0], Mapping)
    # A Series of pandas is a table if two labels stand before each value.
    if is_lazy_frame(value) or getattr(getattr(value, "index", None), "nlevels", 1) == 2:
        return True
    named = getattr(getattr(value, "dtype", None), "names", None)
    return isinstance(value, Mapping) or hasattr(value, "columns") or bool(named)


def is_lazy_frame(value: object) -> bool:
    """One of Polars, which computes its columns only when it is told to."""
    return hasattr(type(value), "collect") and hasattr(type(value), "lazy")


def is_missing(value: object) -> bool:
    if isinstance(value, float):
        return value != value
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def number_table(array: ArrayLike, what: str) -> NDArray[np.float64]:
    """None and masked entries become NaN. The result may share the user's memory."""
    try:
        if np.iscomplexobj(array) or getattr(getattr(array, "dtype", 0), "kind", "") in ("m", "M"):
            raise TypeError
        rows = array if isinstance(array, list | tuple) else [array]
        if any(hasattr(row, "mask") and np.ma.isMaskedArray(row) for row in rows):
            array = np.ma.filled(np.ma.asarray(array).astype(np.float64), np.nan)
        table = np.ascontiguousarray(array, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be numbers, in rows of equal length") from None
    if table.ndim != 2:
        raise InputError(f"{what} must have a row for each city, not the shape {table.shape}")
    return table


def _checked_ids(ids: Iterable[CityId] | None, size: int) -> tuple[CityId, ...]:
    if ids is None:
        return tuple(range(size))
    names = tuple(map(city_id, ids))
    if len(names) != size:
        raise InputError(f"there are {len(names)} ids for {size} cities")
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"id {shown(name)} is used twice")
        seen.add(name)
    return names

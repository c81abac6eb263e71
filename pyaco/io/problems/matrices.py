"""What the readers of costs share: from a matrix or a list of arcs to a problem."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.text.quantities import cost_table
from pyaco.model.arrays import Matrix, ProblemData, matrix_costs
from pyaco.model.values import CityId, counted, plain, shown

MOST_COLUMNS_BY_CHANCE = 30
"""A square table with more is no table of points."""
OUTER_KEYS_NOTE = (
    "the outer keys were taken for the origins, though pandas writes the destinations there "
    'unless given orient="index"'
)
# Below this, an empty half is as likely to be chance.
_FEWEST_IN_HALF_MATRIX = 3
_ZEROS_EXAMINED = 200


def matrix_problem(
    matrix: Matrix, ids: Sequence[CityId], reading: ReadContext, *, whole: bool = False
) -> ProblemData:
    """NaN closes an arc. Unless the matrix is known to be `whole`, an empty half is filled in.

    The matrix is altered.
    """
    no_road = reading.options.no_road
    np.fill_diagonal(matrix, np.inf)
    matrix[np.isnan(matrix)] = np.inf
    if isinstance(no_road, float):
        matrix[matrix == no_road] = np.inf
    if (negative := matrix < 0).any():
        origin, destination = divmod(int(negative.argmax()), len(ids))
        cost = plain(float(matrix[origin, destination]))
        raise InputError(
            f"the cost from {shown(ids[origin])} to {shown(ids[destination])} is {cost}, which is "
            f"negative; if it stands for no road, give --no-road {cost}"
        )
    if not whole:
        _complete(matrix, reading)
    if no_road is None:
        _doubt_zeros(matrix, ids, reading)
    closed = int(np.count_nonzero(matrix == np.inf)) - len(ids)
    np.fill_diagonal(matrix, 0)
    problem = matrix_costs(matrix, None, ids)
    symmetric = problem.costs.symmetric
    reading.facts.append("the same both ways" if symmetric else "not the same both ways")
    if closed:
        pairs = counted(closed // 2, "pair") if symmetric else counted(closed, "arc")
        reading.facts.append(f"{pairs} with no road")
    return problem


def declared_matrix(array: ArrayLike, symmetric: bool | None) -> Matrix:
    """For a caller who says that it is a matrix: numbers stand as they are, and gaps are closed."""
    matrix = cost_table(array, "the costs", [])
    if matrix.shape[0] != matrix.shape[1]:
        return matrix
    if (gaps := np.isnan(matrix)).any():
        matrix = np.where(gaps, np.inf, matrix)
    half = None if symmetric is False else _empty_half(gaps)
    if symmetric and half is None:
        half = _empty_half((matrix == 0) | (matrix == np.inf))
    if half is not None:
        return np.where(half, matrix.T, matrix)
    if symmetric is None and len(matrix) > 3 and _zero_half(matrix) is not None:
        note = (
            "every cost on one side of the diagonal is 0, so those arcs are free; give "
            "symmetric=True if this is half a matrix, and symmetric=False if not"
        )
        ReadContext("", notes=[note]).warn("the matrix", "")
    return matrix


def has_even_diagonal(diagonal: Matrix) -> bool:
    """A matrix has 0 there, or one mark for no road. A table that is square by chance has not."""
    return len(np.unique(diagonal[np.isfinite(diagonal)])) <= 1


def _empty_half(empty: NDArray[np.bool_]) -> NDArray[np.bool_] | None:
    """The triangle that is empty throughout, if the other is not."""
    size = len(empty)
    if size < _FEWEST_IN_HALF_MATRIX or not (empty[0, 1:].all() or empty[1:, 0].all()):
        return None
    lower = np.tri(size, k=-1, dtype=bool)
    halves = [half for half in (lower, lower.T) if empty[half].all()]
    return halves[0] if len(halves) == 1 else None


def _zero_half(matrix: Matrix) -> NDArray[np.bool_] | None:
    zeros = matrix == 0
    half = _empty_half(zeros)
    return half if half is not None and zeros[half.T].mean() < 0.5 else None


def _complete(matrix: Matrix, reading: ReadContext) -> None:
    closed = matrix == np.inf
    half = _empty_half(closed)
    if half is not None and closed[half.T].mean() > 0.3:
        reading.doubt(
            "no cost is given on one side of the diagonal, so this was read as half a matrix, the "
            "same both ways, though the other side has many gaps too; --as matrix confirms it"
        )
    if (
        half is None
        and reading.options.no_road is None
        and (half := _zero_half(matrix)) is not None
    ):
        reading.notes.append(
            "every cost on one side of the diagonal is 0, so this was read as half a matrix, the "
            "same both ways; --no-road 0 confirms that, and --no-road inf takes the zeros as costs"
        )
    if half is not None:
        matrix[half] = matrix.T[half]
        reading.facts.append("one half given")
    elif reading.options.no_road is None and len(matrix) > _FEWEST_IN_HALF_MATRIX:
        for filler in {matrix[0, -1], matrix[-1, 0]} - {0}:
            if _empty_half(matrix == filler) is not None:
                cost = plain(float(filler))
                reading.notes.append(
                    f"every cost on one side of the diagonal is {cost}; --no-road {cost} reads "
                    "this as half a matrix, and --no-road inf confirms the costs"
                )


def _doubt_zeros(matrix: Matrix, ids: Sequence[CityId], reading: ReadContext) -> None:
    """A true 0 joins two stops in one place, or a made-up stop to all the others."""
    zeros = matrix == 0
    if not zeros.any():
        return
    free_rows, free_columns = (zeros.sum(axis) == len(ids) - 1 for axis in (1, 0))
    zeros[free_rows] = zeros[:, free_columns] = False
    for place in np.flatnonzero(zeros)[:_ZEROS_EXAMINED]:
        origin, destination = divmod(int(place), len(ids))
        rows = matrix[[origin, destination]]
        rows = rows[:, np.isfinite(rows).all(axis=0)]
        rounding = float(np.array_equal(rows, rows.round()))
        if rows.size and np.ptp(rows, axis=0).max() > max(rounding, np.median(rows) / 10):
            reading.notes.append(
                f"the cost from {shown(ids[origin])} to {shown(ids[destination])} is 0, and was "
                "taken as a free road though they are not in one place; --no-road 0 closes such "
                "roads, and --no-road inf confirms that they are free"
            )
            return


def arc_problem(
    ids: Sequence[CityId],
    ends: Sequence[int],
    costs: ArrayLike,
    place: Callable[[int], str],
    reading: ReadContext,
) -> ProblemData:
    """`ends` has each arc's origin and destination in turn, as places in `ids`.

    `place` says where in the input the arc with an index stands.
    """
    origins, destinations = np.array(ends, dtype=np.intp).reshape(-1, 2).T
    given = np.array(costs, dtype=np.float64)
    given[np.isnan(given)] = np.inf
    matrix = np.full((len(ids), len(ids)), np.nan)
    matrix[origins, destinations] = given
    clashes = (matrix[origins, destinations] != given) & (origins != destinations)
    if clashes.any():
        first = int(clashes.argmax())
        origin, destination = origins[first], destinations[first]
        same = (origins == origin) & (destinations == destination) & (given != given[first])
        raise InputError(
            f"{place(int(same.argmax()))}: the road from {shown(ids[origin])} to "
            f"{shown(ids[destination])} has another cost in {place(first)}; keep one of them"
        )
    listed = ~np.isnan(matrix)
    np.fill_diagonal(listed, False)
    one_way = listed & ~listed.T
    singles = int(np.count_nonzero(one_way))
    doubles = (int(np.count_nonzero(listed)) - singles) // 2
    # A list that gives most roads in both directions leaves one out on purpose.
    directed = doubles >= singles
    if not directed:
        matrix[one_way.T] = matrix.T[one_way.T]
    if singles and doubles:
        origin, destination = divmod(int(one_way.argmax()), len(ids))
        reading.doubt(
            f"some roads are listed both ways, and the {counted(singles, 'other')} (such as "
            f"{shown(ids[origin])} to {shown(ids[destination])}) taken as "
            f"{'one-way' if directed else 'the same both ways'}; list the way back, as NA if it "
            "is closed, or confirm this with --as pairs"
        )
    return matrix_problem(matrix, ids, reading, whole=True)

"""From a list of (from, to, cost) to a problem."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from pyaco.errors import InputError
from pyaco.problem.io.interpretation import Interpretation
from pyaco.problem.io.matrices import matrix_problem
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, counted, shown


def arc_problem(
    ids: Sequence[CityId],
    ends: Sequence[int],
    costs: ArrayLike,
    place: Callable[[int], str],
    reading: Interpretation,
) -> Problem:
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

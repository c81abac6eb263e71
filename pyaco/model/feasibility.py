"""What closed arcs do to tours: which ones a tour uses, and why there may be no tour."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pyaco import _core
from pyaco.model.values import CityId, named


def closed_arcs(
    costs: _core.Costs, ids: Sequence[CityId], tour: bytes, *, open_path: bool = False
) -> list[tuple[CityId, CityId]]:
    """The closed arcs along one of the core's tours, in order, as (origin, destination)."""
    slots = np.frombuffer(tour, "<u4").tolist()
    arcs = itertools.pairwise(slots if open_path or len(slots) < 2 else slots + slots[:1])
    return [(ids[a], ids[b]) for a, b in arcs if math.isinf(costs.cost(a, b))]


def infeasibility(
    costs: _core.Costs, ids: Sequence[CityId], *, path: bool, start: int | None, end: int | None
) -> str | None:
    """An evident reason why there is no tour. Finding none does not prove that one exists.

    `start` and `end` are slots, and matter only to a path.
    """
    arcs = _open_arcs(costs)
    if arcs is None:
        return None
    for verb, axis, exempt in (("leads to", 0, start), ("leaves", 1, end)):
        stranded = np.flatnonzero(~arcs.any(axis=axis)).tolist()
        if path and exempt is None:
            if len(stranded) > 1:
                return f"no arc {verb} {named(ids[stranded[0]])} or {named(ids[stranded[1]])}"
        elif stranded := [slot for slot in stranded if not path or slot != exempt]:
            return f"no arc {verb} {named(ids[stranded[0]])}"

    if not path and len(ids) > 2:
        for slot in np.flatnonzero((arcs | arcs.T).sum(axis=1) == 1).tolist():
            return f"{named(ids[slot])} has only one neighbour, and a tour needs two"
    origin, destination = (start, end) if path else (0, 0)
    if origin is None and destination is None:
        arcs, origin = arcs | arcs.T, 0
    if origin is not None and (lost := _unreached(arcs, origin)) is not None:
        return f"no route leads from {named(ids[origin])} to {named(ids[lost])}"
    if destination is not None and (lost := _unreached(arcs.T, destination)) is not None:
        return f"no route leads from {named(ids[lost])} to {named(ids[destination])}"
    return None


def _open_arcs(costs: _core.Costs) -> NDArray[np.bool_] | None:
    """None where too few are closed to matter, or the cities are too many to look."""
    size = costs.size
    if costs.metric is not None:
        closed = Counter(end for *ends, c in costs.overrides() if c == math.inf for end in ends)
        if 2 * max(closed.values(), default=0) < size - 1 or size > _core.MAX_MATRIX_CITIES:
            return None
    arcs = np.isfinite(costs.matrix())
    np.fill_diagonal(arcs, False)
    return None if np.count_nonzero(arcs) == size * (size - 1) else arcs


def have_detours(costs: _core.Costs, closed: Sequence[tuple[int, int]]) -> bool:
    """Whether a way leads round each of these arcs. False where the cities are too many to look."""
    if costs.size > _core.MAX_MATRIX_CITIES:
        return False
    arcs = _open_arcs(costs)
    return arcs is None or all(_reached(arcs, origin)[end] for origin, end in closed)


def _unreached(arcs: NDArray[np.bool_], origin: int) -> int | None:
    reached = _reached(arcs, origin)
    return None if reached.all() else int(reached.argmin())


def _reached(arcs: NDArray[np.bool_], origin: int) -> NDArray[np.bool_]:
    reached = np.zeros(len(arcs), dtype=bool)
    frontier = np.array([origin])
    while frontier.size:
        reached[frontier] = True
        frontier = np.flatnonzero(arcs[frontier].any(axis=0) & ~reached)
    return reached

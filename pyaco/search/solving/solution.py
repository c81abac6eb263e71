"""The best tour at one moment."""

from __future__ import annotations

import math
import os
from dataclasses import InitVar, dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.problem import CityId, Problem
from pyaco.search.output_file import write_atomically

if TYPE_CHECKING:
    from pyaco.problem.io.tours.itinerary import Itinerary
    from pyaco.search.solving.snapshot import Snapshot

StopReason = Literal["optimal", "target", "iterations", "seconds", "interrupt"]


@dataclass(frozen=True)
class Solution:
    """A tour in the user's own ids. Two are equal if they differ only in their timing."""

    length: float
    """With the way back, unless it is an open path; `inf` if it uses a closed arc."""
    tour: list[CityId] = field(repr=False)
    open_path: bool
    closed_arcs: list[tuple[CityId, CityId]] = field(repr=False)
    """Those that the tour uses, because none was found that avoids them."""
    optimal: bool
    """Whether the tour is proven shortest, which happens on the smallest problems only."""
    iterations: int
    search_seconds: float = field(compare=False)
    stopped_by: StopReason | None = None
    """None while the search goes on."""
    snapshot: InitVar[Snapshot | None] = None
    """For saving and drawing. It is no field, so that `asdict` still gives plain data."""

    def __post_init__(self, snapshot: Snapshot | None) -> None:
        object.__setattr__(self, "snapshot", snapshot)

    def to_dict(self) -> dict[str, Any]:
        """The object that `pyaco solve --json` prints."""
        return {
            # JSON has no infinity.
            "length": self.length if math.isfinite(self.length) else None,
            "tour": list(self.tour),
            "closed": not self.open_path,
            "closed_arcs": [list(arc) for arc in self.closed_arcs],
            "optimal": self.optimal,
            "iterations": self.iterations,
            "search_seconds": self.search_seconds,
            "stopped_by": self.stopped_by,
            "version": _core.__version__,
        }

    def save(self, path: str | os.PathLike[str], problem: Problem | None = None) -> None:
        """Write the tour as `--out` does: .tour, .csv, .json, .geojson, .gpx, .svg or .html.

        A solution from `solve` or a Tracker needs no `problem`.
        """
        from pyaco.problem.io.tours.formats import itinerary_text

        write_atomically(path, itinerary_text(path, itinerary_of(self, problem)))


def itinerary_of(solution: Solution, problem: Problem | None = None) -> Itinerary:
    """The tour in `problem`, or by default in the problem as it stood when the tour was found."""
    from pyaco.problem.io.tours.itinerary import Itinerary

    closed = not solution.open_path
    if problem is not None:
        return Itinerary.of(problem, solution.tour, solution.length, closed)
    snapshot: Snapshot | None = vars(solution).get("snapshot")
    if snapshot is None:
        raise InputError("this solution does not come from a search, so its problem must be given")
    return snapshot.itinerary(solution.tour, solution.length, closed)

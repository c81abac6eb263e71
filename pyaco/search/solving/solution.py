"""The best tour at one moment."""

import math
import os
from dataclasses import dataclass, field
from typing import Any, Literal

from pyaco import _core
from pyaco.problem.problem import CityId, Problem
from pyaco.search.output_file import write_atomically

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

    def save(self, path: str | os.PathLike[str], problem: Problem) -> None:
        """Write the tour of `problem` as .tour, .csv, .json or .geojson, as `--out` does."""
        from pyaco.problem.io.tours.formats import tour_file_text

        closed = not self.open_path
        text = tour_file_text(path, problem, self.tour, length=self.length, closed=closed)
        write_atomically(path, text)

"""The best tour at one moment."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import InitVar, dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from pyaco import _core
from pyaco.errors import InputError, RunError
from pyaco.model.feasibility import have_detours
from pyaco.model.itinerary import Itinerary, Via, leg_costs
from pyaco.model.places import Places
from pyaco.model.problem import CityId, Problem
from pyaco.model.values import finite_or_none, named_arc

Termination = Literal["optimal", "target", "iterations", "seconds", "interrupt"]

_MAX_NAMED = 5


@dataclass(frozen=True)
class Solution:
    """The best tour at one moment, as `solve` and `Tracker.best` return it.

    Two solutions are equal if they differ only in `search_seconds` and `changed_legs`.

    Attributes:
        length: With the way back, unless it is an open path; `inf` if it uses a closed arc.
        tour: The ids of all cities in the order of travel, each once.
        open_path: Whether the tour ends at its last city, and does not return to its first.
        closed_arcs: The closed (origin, destination) arcs that the tour uses, because none was
            found that avoids them.
        optimal: Whether the tour is proven shortest, which happens on the smallest problems only.
            With a Tracker's `stability`, it is proven best with the cost of its changed legs.
        iterations: The iterations done so far.
        search_seconds: The time since the problem was read.
        stopped_by: What ended `solve`: "optimal", "target", "iterations", "seconds" or
            "interrupt". None while the search goes on, and from a Tracker.
        remaining_length: From where the vehicle stands to the end. None from `solve`.
        changed_legs: How many legs were not in the Tracker's answer before this one. With
            symmetric costs, a leg is the same either way round. None from `solve`.
        visited: The first stops of the tour, if a Tracker was told that they are served.
        via: With `revisit`, the stops that each leg passes: `via[k]` lie between `tour[k]` and
            the next. Otherwise None.
        snapshot: What `save` and the plots need of the problem. The search fills it in.
    """

    length: float
    tour: list[CityId] = field(repr=False)
    open_path: bool
    closed_arcs: list[tuple[CityId, CityId]] = field(repr=False)
    optimal: bool
    iterations: int
    search_seconds: float = field(compare=False)
    stopped_by: Termination | None = None
    # For saving and drawing. It is no field, so that `asdict` still gives plain data.
    snapshot: InitVar[TourData | None] = None
    remaining_length: float | None = field(default=None, kw_only=True)
    changed_legs: int | None = field(default=None, kw_only=True, compare=False)
    visited: list[CityId] = field(default_factory=list, kw_only=True, repr=False)
    via: list[list[CityId]] | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self, snapshot: TourData | None) -> None:
        object.__setattr__(self, "snapshot", snapshot)

    def to_dict(self) -> dict[str, Any]:
        """Give the solution as plain data.

        Returns:
            The object that `pyaco solve --json` prints, with None for a length of `inf`. A
            Tracker's has `remaining_length` and `changed_legs` too, and `visited` once there are
            any.
        """
        return {
            "length": finite_or_none(self.length),
            "tour": list(self.tour),
            "closed": not self.open_path,
            "closed_arcs": [list(arc) for arc in self.closed_arcs],
            "optimal": self.optimal,
            "iterations": self.iterations,
            "search_seconds": self.search_seconds,
            "stopped_by": self.stopped_by,
            "version": _core.__version__,
            **optional_keys(self),
            **({"visited": list(self.visited)} if self.visited else {}),
        }

    def save(self, path: str | os.PathLike[str], problem: Problem | None = None) -> None:
        """Write the tour as `--out` does.

        Args:
            path: The file, which is replaced in one step or not at all. Its suffix names the
                format: .tour (TSPLIB), .csv, .json, .geojson, .gpx, .svg or .html.
            problem: The tour's problem. An unaltered solution from `solve` or a Tracker needs none.

        Raises:
            InputError: The suffix is unknown, the format needs latitudes and longitudes that the
                problem lacks, or `problem` is needed or does not fit the tour.
            OSError: The file cannot be written.
        """
        from pyaco.io.tours.formats import write_tour

        write_tour(path, itinerary_of(self, problem))


def optional_keys(solution: Solution) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if solution.remaining_length is not None:
        remaining = finite_or_none(solution.remaining_length)
        keys = {"remaining_length": remaining, "changed_legs": solution.changed_legs}
    return keys if solution.via is None else keys | {"via": [*map(list, solution.via)]}


class TourData(NamedTuple):
    """What a Solution keeps of its problem, in order to be saved and drawn without it.

    It shares nothing with the solver's costs, since a change would then have to copy them.
    """

    name: str
    tour: tuple[CityId, ...]
    slots: bytes
    costs: bytes | list[float]
    """Packed, where coordinates give them. Of a matrix, only the tour's own legs."""
    places: Places = Places()

    @classmethod
    def of(
        cls,
        name: str,
        tour: Sequence[CityId],
        slots: bytes,
        costs: _core.Costs,
        closed: bool,
        places: Places,
        via: Via | None,
    ) -> Self:
        """`slots` is the core's form of `tour`."""
        if costs.metric is not None:
            return cls(name, tuple(tour), slots, costs.to_bytes(), places)
        legs = leg_costs(costs, tour, _unpacked(slots), closed, via)
        return cls(name, tuple(tour), slots, legs, places)

    def itinerary(self, solution: Solution) -> Itinerary:
        """Its tour must still be the one that was found."""
        if tuple(solution.tour) != self.tour:
            raise InputError("the solution's tour was altered, so its problem must be given")
        costs = _core.Costs.from_bytes(self.costs) if isinstance(self.costs, bytes) else self.costs
        shape = solution.length, not solution.open_path, self.places, solution.via
        return Itinerary.along(self.name, self.tour, _unpacked(self.slots), costs, *shape)


def _unpacked(slots: bytes) -> list[int]:
    return list(np.frombuffer(slots, "<u4").tolist())


def itinerary_of(solution: Solution, problem: Problem | None = None) -> Itinerary:
    """The tour in `problem`, or by default in the problem as it stood when the tour was found."""
    snapshot: TourData | None = vars(solution).get("snapshot")
    if problem is not None:
        closed = not solution.open_path
        itinerary = Itinerary.of(problem, solution.tour, solution.length, closed, solution.via)
    elif snapshot is not None:
        itinerary = snapshot.itinerary(solution)
    else:
        raise InputError("this solution does not come from a search, so its problem must be given")
    return replace(itinerary, visited=len(solution.visited))


def explain_closed_arcs(
    solution: Solution, problem: Problem, start: CityId | None, end: CityId | None
) -> str:
    """Why the tour has no length, for a person."""
    count = len(solution.closed_arcs)
    arcs = "a closed arc" if count == 1 else f"{count:,} closed arcs"
    named = [*map(named_arc, solution.closed_arcs[:_MAX_NAMED])]
    listed = ", ".join(named + ["..."] * (count > _MAX_NAMED))
    found = f"the best tour found needs {arcs} ({listed})"
    if solution.via is not None:
        return f"{found}; no way leads there, not even through other stops"
    try:
        if solution.open_path:
            problem.check_passable(path=True, start=start, end=end)
        else:
            problem.check_passable()
    except RunError as obstacle:
        found += f"; {obstacle}"
    slot = problem.ids.index
    if have_detours(
        problem.costs, [(slot(a), slot(b)) for a, b in solution.closed_arcs[:_MAX_NAMED]]
    ):
        found += "; --revisit lets a leg pass through other stops"
    return found

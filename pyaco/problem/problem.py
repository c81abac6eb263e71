"""A travelling-salesman problem at one moment."""

from __future__ import annotations

import itertools
import math
import struct
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from pyaco import _core
from pyaco.errors import InputError, RunError
from pyaco.problem.roster import Roster
from pyaco.problem.values import (
    CityId,
    named,
    other_spelling,
    plain,
    shown,
    tidy,
    truth,
    unpack_tour,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from pyaco.problem.changes import Change
    from pyaco.problem.io.options import ColumnChoice

__all__ = ["CityId", "Problem"]


class Problem:
    """Cities under the user's own ids, and the cost of every arc between them. Immutable.

    Make one with `pyaco.read`, `from_coordinates`, `from_matrix`, `from_frame` or `from_graph`.
    """

    def __init__(
        self, name: str, ids: tuple[CityId, ...], costs: _core.Costs, description: str = ""
    ) -> None:
        self._name = "".join(letter if letter.isprintable() else " " for letter in name).strip()
        self._ids = ids
        self._costs = costs
        self._description = description

    @classmethod
    def from_coordinates(
        cls,
        array: ArrayLike,
        *,
        metric: str | None = None,
        ids: Iterable[CityId] | None = None,
        name: str = "coordinates",
    ) -> Problem:
        """A problem with one row of coordinates for each city. Ids default to 0, 1, 2, ...

        `metric` is "plane" (x, y; not rounded), "space" (x, y, z), "sphere" (latitude, longitude;
        kilometres), or a TSPLIB type such as "EUC_2D". By default it is "plane". A data frame's
        headings say which column is which, and `lat` and `lon` make the default "sphere".
        """
        from pyaco.problem.arrays import coordinate_costs, is_frame

        if is_frame(array):
            from pyaco.problem.io.frames import named_coordinates

            array, metric, ids = named_coordinates(array, metric, ids)
        return cls(name, *coordinate_costs(array, metric or "plane", ids))

    @classmethod
    def from_matrix(
        cls,
        array: ArrayLike,
        *,
        symmetric: bool | None = None,
        ids: Iterable[CityId] | None = None,
        name: str = "matrix",
    ) -> Problem:
        """A problem where `array[i][j]` is the cost from i to j. Ids default to 0, 1, 2, ...

        `inf`, NaN, None or a masked entry closes an arc, and the diagonal is ignored. Unless told,
        the problem is symmetric if the matrix is. With `symmetric=True`, half a matrix is enough.
        A data frame's columns are matched to its rows by their labels.
        """
        from pyaco.problem.arrays import is_frame, matrix_costs
        from pyaco.problem.io.matrices import declared_matrix

        symmetric = None if symmetric is None else truth(symmetric, "symmetric")
        if is_frame(array):
            from pyaco.problem.io.frames import aligned_costs

            array, ids = aligned_costs(array, ids)
        return cls(name, *matrix_costs(declared_matrix(array, symmetric), symmetric, ids))

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        *,
        as_: str | None = None,
        columns: ColumnChoice | None = None,
        no_road: float | None = None,
        name: str = "frame",
    ) -> Problem:
        """A problem from a table of points, of costs or of pairs, with its labels as the ids.

        `frame` is a data frame, a dict of columns or a list of dicts. The options are those of
        `pyaco.read`.
        """
        from pyaco.problem.io.frames import read_frame

        options = {"as": as_, "columns": columns, "no_road": no_road}
        return read_frame(frame, name, options, labels=True)

    @classmethod
    def from_graph(cls, graph: Any, *, weight: str | None = None, name: str = "graph") -> Problem:
        """A problem from a networkx graph, with its nodes as the ids. Other arcs are closed.

        The costs are the edges' attribute `weight`: by default "weight", or else their only number.
        """
        from pyaco.problem.io.graphs import read_graph

        return read_graph(graph, weight, name)

    @property
    def name(self) -> str:
        return self._name

    @property
    def description(self) -> str:
        """One line on how the input was understood. Empty where there was nothing to interpret."""
        return self._description

    @property
    def ids(self) -> tuple[CityId, ...]:
        """The id of the city in each of the core's slots."""
        return self._ids

    @property
    def costs(self) -> _core.Costs:
        """A cheap copy, so that editing it leaves this problem as it is."""
        return self._costs.copy()

    @property
    def size(self) -> int:
        return len(self._ids)

    @property
    def symmetric(self) -> bool:
        return self._costs.symmetric

    def length(self, tour: Iterable[CityId]) -> int | float:
        """The length of a tour of ids, the way back included; `inf` if it uses a closed arc."""
        return plain(self._costs.length(self.tour_bytes(tour)))

    def find_city(self, text: str | int) -> CityId:
        """The id that a word means: "7" is the number 7, unless a city has that very name."""
        for city in (text, other_spelling(text.strip() if isinstance(text, str) else text)):
            if city in self._slots:
                return city
        if len(alike := self._look_alikes.get(tidy(str(text)), [])) == 1:
            return alike[0]
        from difflib import get_close_matches

        names = {str(city).casefold(): city for city in self._ids[:5000] if isinstance(city, str)}
        close = get_close_matches(str(text)[:100].casefold(), names, n=1)
        hint = f"; did you mean {shown(names[close[0]])}?" if close else ""
        raise InputError(f"there is no city {shown(text)} in {self._name}{hint}")

    def check_passable(
        self, *, path: bool = False, start: CityId | None = None, end: CityId | None = None
    ) -> None:
        """Raise RunError if closed arcs evidently leave no tour, or no open `path`."""
        from pyaco.problem.passability import obstacle

        first, last = (
            None if city is None else self._slots[self.find_city(city)] for city in (start, end)
        )
        if cause := obstacle(self._costs, self._ids, path=path, start=first, end=last):
            raise RunError(f"{self._name} has no {'such path' if path else 'tour'}: {cause}")

    def check_open(self, tour: Iterable[CityId]) -> None:
        """Raise RunError if the best tour found uses a closed arc, saying why or which."""
        slots = self.tour_slots(tour)
        for arc in itertools.pairwise([*slots, slots[0]] if len(slots) > 1 else []):
            if self._costs.cost(*arc) == math.inf:
                self.check_passable()
                origin, destination = (named(self._ids[slot]) for slot in arc)
                raise RunError(
                    f"the best tour found needs the closed arc from {origin} to {destination}; "
                    "there may be no tour without one"
                )

    def tour_ids(self, tour: bytes) -> list[CityId]:
        """The ids along one of the core's tours."""
        return unpack_tour(tour, self._ids)

    def tour_bytes(self, ids: Iterable[CityId]) -> bytes:
        """The core's form of a tour, which must name every city once."""
        return struct.pack(f"<{self.size}I", *self.tour_slots(ids))

    def tour_slots(self, ids: Iterable[CityId]) -> list[int]:
        """Each city's place in `self.ids`, along a tour that must name every city once."""
        unvisited = dict(self._slots)
        slots = []
        for city in ids:
            if city not in unvisited:
                fault = " twice" if city in self._slots else ", which is not in the problem"
                raise InputError(f"the tour visits city {shown(city)}{fault}")
            slots.append(unvisited.pop(city))
        if unvisited:
            raise InputError(f"the tour leaves out city {shown(next(iter(unvisited)))}")
        return slots

    def changed(self, change: Change) -> tuple[Problem, _core.Edit]:
        """The problem after a change, and the edit that takes the core there."""
        costs, roster = self.costs, Roster(self)
        edit = roster.plan(change)
        try:
            costs.apply(edit)
        except ValueError as error:
            raise InputError(str(error)) from None
        roster.commit()
        return Problem(self._name, tuple(roster.ids), costs), edit

    @cached_property
    def _slots(self) -> dict[CityId, int]:
        return {city: slot for slot, city in enumerate(self._ids)}

    @cached_property
    def _look_alikes(self) -> dict[str, list[CityId]]:
        groups: dict[str, list[CityId]] = {}
        for city in self._ids:
            groups.setdefault(tidy(str(city)), []).append(city)
        return groups

    def __reduce__(self) -> tuple[Callable[..., Problem], tuple[object, ...]]:
        return _unpickle, (self._name, self._ids, self._costs.to_bytes(), self._description)

    def __repr__(self) -> str:
        return f"<Problem {self._name!r}: {self.size} cities, {self._costs.metric or 'matrix'}>"


def _unpickle(name: str, ids: tuple[CityId, ...], costs: bytes, description: str = "") -> Problem:
    return Problem(name, ids, _core.Costs.from_bytes(costs), description)

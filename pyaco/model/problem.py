"""A travelling-salesman problem at one moment."""

from __future__ import annotations

import hashlib
import itertools
import json
import struct
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from pyaco import _core
from pyaco.errors import InputError, RunError, warn
from pyaco.model.places import Places
from pyaco.model.slots import SlotMap
from pyaco.model.values import (
    CityId,
    named_arc,
    other_spelling,
    plain,
    shown,
    tidy,
    truth,
    unpack_tour,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from pyaco.io.context import ReadContext
    from pyaco.io.options import ColumnChoice
    from pyaco.model.arrays import ProblemData
    from pyaco.model.changes import Change

__all__ = ["CityId", "Problem"]


class Problem:
    """Cities under the user's own ids, and the cost of every arc between them. Immutable.

    Make one with `pyaco.read`, `from_coordinates`, `from_matrix`, `from_frame` or `from_graph`.
    An id is a name, or a whole number of up to 18 digits. A closed arc costs `inf`.

    Attributes:
        name: What results, files and pictures call the problem.
        description: One line on how the input was understood.
        ids: The cities' ids. A city's index here is its slot, by which the core knows it.
        costs: The costs between slots, as the core holds them.
        places: The cities' names beside their ids, and their map beside a matrix.
        size: The number of cities.
        symmetric: Whether every arc costs the same both ways.
    """

    def __init__(
        self, name: str, ids: tuple[CityId, ...], costs: _core.Costs, description: str = ""
    ) -> None:
        """Wrap parts that are already checked. The `from_` methods check them.

        Args:
            name: The problem's name. Unprintable characters become spaces.
            ids: The id of the city in each slot.
            costs: The core's costs between those slots.
            description: How the input was understood.
        """
        self._name = "".join(letter if letter.isprintable() else " " for letter in name).strip()
        self._ids = ids
        self._costs = costs
        self._description = description
        self._places = Places()

    @classmethod
    def _of_reading(cls, name: str, data: ProblemData, reading: ReadContext) -> Problem:
        return with_places(cls(name, *data, reading.description(len(data.ids))), reading.places)

    @classmethod
    def from_coordinates(
        cls,
        array: ArrayLike,
        *,
        metric: str | None = None,
        ids: Iterable[CityId] | None = None,
        name: str = "coordinates",
    ) -> Problem:
        """Make a problem from a row of coordinates for each city.

        Args:
            array: The rows, or a data frame whose headings say which column is which.
            metric: "plane" (x, y; not rounded), "space" (x, y, z), "sphere" (latitude,
                longitude; kilometres), or a TSPLIB type such as "EUC_2D". By default "plane",
                or "sphere" for a frame with `lat` and `lon` and without `x` and `y`.
            ids: An id for each row. By default 0, 1, 2, ..., or the column of ids or names in a
                frame whose headings name the coordinates.
            name: The problem's name.

        Returns:
            The problem.

        Raises:
            InputError: The metric is unknown, the rows do not fit it, a coordinate is out of
                range, the ids are invalid or repeated, or there are no cities or too many.
        """
        from pyaco.model.arrays import coordinate_costs, is_frame

        if is_frame(array):
            from pyaco.io.problems.formats.frames import named_coordinates

            array, metric, ids = named_coordinates(array, metric, ids)
        problem = cls(name, *coordinate_costs(array, metric or "plane", ids))
        if metric == "sphere" and (points := problem.costs.coordinates()) is not None:
            from pyaco.model.geocodes import doubtful_geocodes

            for note in doubtful_geocodes(points, problem.ids.__getitem__):
                warn(f"the coordinates: {note}")
        return problem

    @classmethod
    def from_matrix(
        cls,
        array: ArrayLike,
        *,
        symmetric: bool | None = None,
        ids: Iterable[CityId] | None = None,
        name: str = "matrix",
    ) -> Problem:
        """Make a problem from a square matrix of costs.

        Args:
            array: `array[i][j]` is the cost from i to j. `inf`, NaN, None or a masked entry
                closes an arc, and the diagonal is ignored. A data frame's columns are matched
                to its rows by their labels. Durations count in seconds.
            symmetric: By default, whether the matrix is. Unless this is False, a half that is
                all NaN is filled in from the other; if True, so is a half of zeros or `inf`.
            ids: An id for each row. By default 0, 1, 2, ...
            name: The problem's name.

        Returns:
            The problem.

        Raises:
            InputError: The matrix is not square, a cost is negative or too large, `symmetric`
                is wrongly True, the ids are invalid or repeated, or the cities are too many.
        """
        from pyaco.io.problems.matrices import declared_matrix
        from pyaco.model.arrays import is_frame, matrix_costs

        symmetric = None if symmetric is None else truth(symmetric, "symmetric")
        if is_frame(array):
            from pyaco.io.problems.formats.frames import aligned_costs

            array, ids = aligned_costs(array, symmetric, ids)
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
        """Make a problem from a table of points, of costs or of pairs (from, to, cost).

        Args:
            frame: A data frame, a dict of columns or a list of dicts.
            as_: "points", "matrix" or "pairs". By default the headings and the shape decide.
            columns: The heading, or number from 1, for each role, as in `pyaco.read`.
            no_road: A cost that closes an arc.
            name: The problem's name.

        Returns:
            The problem, with the table's labels as its ids.

        Raises:
            InputError: The table is broken or ambiguous, or an option does not fit it.
        """
        from pyaco.io.problems.formats.frames import read_frame

        options = {"as": as_, "columns": columns, "no_road": no_road}
        return cls._of_reading(name, *read_frame(frame, options, labels=True))

    @classmethod
    def from_graph(cls, graph: Any, *, weight: str | None = None, name: str = "graph") -> Problem:
        """Make a problem from a networkx graph. Arcs without an edge are closed.

        Args:
            graph: Directed or not. Of parallel edges the cheapest counts.
            weight: The edges' attribute that holds the costs. By default "weight", or else
                their only number. With no number at all, each edge costs 1.
            name: The problem's name.

        Returns:
            The problem, with the nodes as its ids.

        Raises:
            InputError: This is no graph, several attributes could be the cost, a cost is
                missing or negative, or there are no nodes or too many.
        """
        from pyaco.io.problems.formats.graphs import read_graph

        return cls._of_reading(name, *read_graph(graph, weight))

    @property
    def name(self) -> str:
        """What results, files and pictures call the problem."""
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
        """The core's costs: a cheap copy, so that editing it leaves this problem as it is."""
        return self._costs.copy()

    @property
    def places(self) -> Places:
        """What else is known of the cities: `names` by id, and a matrix's map as `points`."""
        return self._places

    @property
    def size(self) -> int:
        """The number of cities."""
        return len(self._ids)

    @property
    def symmetric(self) -> bool:
        """Whether every arc costs the same both ways."""
        return self._costs.symmetric

    def length(self, tour: Iterable[CityId]) -> int | float:
        """Measure a round trip.

        Args:
            tour: Every city's id once, in the order of the visits.

        Returns:
            The length with the way back, as an int if it is whole; `inf` with a closed arc.

        Raises:
            InputError: The tour repeats or leaves out a city, or has an unknown one.
        """
        return plain(self._costs.length(self.tour_bytes(tour)))

    def find_city(self, text: str | int) -> CityId:
        """Find the city that a user's text means.

        Args:
            text: An id as typed. "7" is the number 7, unless a city has that very name. Extra
                spaces, and how accents are coded, do not matter. A city that has a name beside
                its id is also found by that.

        Returns:
            The id as `ids` has it.

        Raises:
            InputError: No city matches. The message suggests a similar name if there is one.
        """
        for city in (text, other_spelling(text.strip() if isinstance(text, str) else text)):
            if city in self._slots:
                return city
        if len(alike := self._look_alikes.get(tidy(str(text)), [])) == 1:
            return alike[0]
        if (called := self._places.called(str(text))) is not None:
            return called
        # A spreadsheet drops the zeros in front of an id such as 01067.
        if len(alike := self._without_zeros.get(str(text), [])) == 1:
            return alike[0]
        return self._unknown_city(text)

    def _unknown_city(self, text: CityId) -> CityId:
        from difflib import get_close_matches

        known = itertools.islice(itertools.chain(self._places.names.values(), self._ids), 5000)
        names = {city.casefold(): city for city in known if isinstance(city, str)}
        close = get_close_matches(str(text)[:100].casefold(), names, n=1)
        hint = f"; did you mean {shown(names[close[0]])}?" if close else ""
        raise InputError(f"there is no city {shown(text)} in {self._name}{hint}")

    def check_passable(
        self, *, path: bool = False, start: CityId | None = None, end: CityId | None = None
    ) -> None:
        """Check that closed arcs do not evidently rule out a tour. Passing does not prove one.

        Args:
            path: Check for an open path instead of a round trip.
            start: The path's first city, if it is fixed.
            end: The path's last city, if it is fixed.

        Raises:
            RunError: A city has no way in or out or only one neighbour, or cannot be reached.
            InputError: `start` or `end` is no city of the problem.
        """
        from pyaco.model.feasibility import infeasibility

        first, last = (
            None if city is None else self._slots[self.find_city(city)] for city in (start, end)
        )
        if cause := infeasibility(self._costs, self._ids, path=path, start=first, end=last):
            raise RunError(f"{self._name} has no {'such path' if path else 'tour'}: {cause}")

    def check_open(self, tour: Iterable[CityId]) -> None:
        """Check that the best round trip that a search found uses no closed arc.

        Args:
            tour: Every city's id once, in the order of the visits.

        Raises:
            RunError: It uses one. The message says why no tour exists, or else names the arc.
            InputError: The tour repeats or leaves out a city, or has an unknown one.
        """
        from pyaco.model.feasibility import closed_arcs

        if arcs := closed_arcs(self._costs, self._ids, self.tour_bytes(tour)):
            self.check_passable()
            raise RunError(
                f"the best tour found needs the closed arc from {named_arc(arcs[0])}; "
                "there may be no tour without one"
            )

    def tour_ids(self, tour: bytes) -> list[CityId]:
        """Decode one of the core's tours.

        Args:
            tour: The slots, as little-endian 32-bit integers.

        Returns:
            The ids, in the order of the visits.
        """
        return unpack_tour(tour, self._ids)

    def tour_bytes(self, ids: Iterable[CityId]) -> bytes:
        """Encode a tour for the core.

        Args:
            ids: Every city's id once, in the order of the visits.

        Returns:
            The slots, as little-endian 32-bit integers.

        Raises:
            InputError: The tour repeats or leaves out a city, or has an unknown one.
        """
        return struct.pack(f"<{self.size}I", *self.tour_slots(ids))

    def tour_slots(self, ids: Iterable[CityId]) -> list[int]:
        """Translate a tour from ids to slots.

        Args:
            ids: Every city's id once, in the order of the visits.

        Returns:
            Each city's index in `self.ids`.

        Raises:
            InputError: The tour repeats or leaves out a city, or has an unknown one.
        """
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
        """Apply a change to a copy of the problem.

        Args:
            change: The cities to remove and to add, and the costs to set.

        Returns:
            The new problem, and the edit that takes the core from this one to it.

        Raises:
            InputError: The change does not fit: it names an unknown city, adds one that is
                there or lacks its coordinates or arcs, or leaves no cities or too many.
        """
        costs, slots = self.costs, SlotMap(self, self._places)
        edit = slots.edit_for(change)
        try:
            costs.apply(edit)
        except ValueError as error:
            raise InputError(str(error)) from None
        slots.commit()
        return with_places(Problem(self._name, tuple(slots.ids), costs), slots.places), edit

    @cached_property
    def _slots(self) -> dict[CityId, int]:
        return {city: slot for slot, city in enumerate(self._ids)}

    @cached_property
    def _look_alikes(self) -> dict[str, list[CityId]]:
        groups: dict[str, list[CityId]] = {}
        for city in self._ids:
            groups.setdefault(tidy(str(city)), []).append(city)
        return groups

    @cached_property
    def _without_zeros(self) -> dict[str, list[CityId]]:
        groups: dict[str, list[CityId]] = {}
        for city in self._ids:
            if isinstance(city, str) and city.startswith("0") and city.isdigit():
                groups.setdefault(city.lstrip("0"), []).append(city)
        return groups

    def __reduce__(self) -> tuple[Callable[..., Problem], tuple[object, ...]]:
        parts = self._name, self._ids, self._costs.to_bytes(), self._description
        # Empty places are left out, so a strategy that holds a problem keeps its stored digest.
        return _unpickle, parts if self._places == Places() else (*parts, self._places)

    def __repr__(self) -> str:
        return f"<Problem {self._name!r}: {self.size} cities, {self._costs.metric or 'matrix'}>"


def with_places(problem: Problem, places: Places) -> Problem:
    """For a problem that is still being made."""
    problem._places = places
    return problem


def _unpickle(
    name: str,
    ids: tuple[CityId, ...],
    costs: bytes,
    description: str = "",
    places: Places | None = None,
) -> Problem:
    problem = Problem(name, ids, _core.Costs.from_bytes(costs), description)
    return with_places(problem, places or Places())


def fingerprint(problem: Problem) -> str:
    """The SHA-256 of the ids and the costs. Saved results hold it, so it must never change."""
    costs = problem.costs
    numbers = costs.coordinates()
    if numbers is None:
        numbers = costs.matrix()
    head = json.dumps([costs.metric, costs.symmetric, problem.ids, sorted(costs.overrides())])
    digest = hashlib.sha256(head.encode())
    digest.update(numbers.astype("<f8", order="C", copy=False).data)
    return digest.hexdigest()

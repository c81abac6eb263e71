"""Keeps the tour short while the problem changes."""

import os
import time
import weakref
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pyaco import _core
from pyaco.cluster.options import RemoteOptions
from pyaco.errors import InputError, RunError
from pyaco.limits import Range
from pyaco.model.change_notes import ChangeNotes
from pyaco.model.changes import Change
from pyaco.model.problem import CityId, Problem, with_places
from pyaco.model.slots import SlotMap
from pyaco.model.solution import Solution
from pyaco.model.values import shown, truth
from pyaco.solver.background import BackgroundSearch
from pyaco.solver.initial import InitialTour, initial_tour
from pyaco.solver.journey import Journey
from pyaco.solver.revisits import Revisits
from pyaco.solver.shape import TourShape
from pyaco.solver.solution_builder import SlotTour, SolutionBuilder
from pyaco.solver.start import (
    Solver,
    avoid_closed_arcs,
    load_stops,
    require_local_search,
    start_solver,
    with_workers,
)
from pyaco.system.signals import deferred_interrupt

Slots = NDArray[np.int64]
WAIT_SECONDS = Range(float, 0, 1_000_000)
_STABILITY = Range(float, 0, _core.MAX_MAGNITUDE)
# Left to the search between two readings, so that a caller who polls in a loop cannot starve it.
_SECONDS_BETWEEN_READINGS = 0.001


class Tracker:
    """Keeps a tour short while its problem changes.

    The solver of `solve` searches in the background from now until `close`, or the end of a `with`
    block, and repairs its tour at each change. Any thread may call any method.

    Args:
        problem: A Problem, a file, "random:N" or a TSPLIB name.
        start: The city at which the tour begins. By default a round trip is listed from the
            problem's first city, and a path begins wherever is shortest.
        end: The city at which it ends. Unless that is `start`, it makes an open path.
        open_path: Do not return to the first city.
        initial: A known tour to improve, as ids or as a tour file. It counts as the answer before
            the first. If a few stops have come or gone since, it is repaired, with a warning.
        matrix: Road costs for the problem's stops, which keep their map: a file, or any form of
            costs that `problem` may have. It is matched to them by id, or else by order.
        revisit: Let a leg pass through other stops where that is shorter, or the only way.
        stability: What each leg costs extra in the search, if it was not in the last answer of
            `best`. It never counts in a length.
        mu: The number of colonies. By default 4, or one for each thread if that is more.
        seed: The seed of the search's random choices.
        threads: Threads to search on, at most `mu` of them; by default the usable cores.
        local_search: False searches with `mu` of the paper's ant colonies instead, for comparison.
            They find round trips only, and take no `initial`, `stability`, visits or workers.
        listen: Where remote workers may join (see `work`), as tcp://HOST:PORT. With
            `remote_workers` the default is tcp://127.0.0.1:7557.
        remote_workers: How many remote workers to wait for, before this call returns.
        secret_file: The file with the secret that remote workers need, made if it is missing. By
            default the secret is in $PYACO_SECRET.
        patience: Seconds of silence after which a worker counts as lost: 5 by default.

    Raises:
        InputError: The problem, an option or the secret is bad, the search cannot fit in memory,
            or `listen` cannot be used.
    """

    def __init__(
        self,
        problem: Problem | str | os.PathLike[str],
        *,
        start: CityId | None = None,
        end: CityId | None = None,
        open_path: bool = False,
        initial: InitialTour | None = None,
        matrix: Any = None,
        revisit: bool = False,
        stability: float = 0,
        mu: int | None = None,
        seed: int = 0,
        threads: int | None = None,
        local_search: bool = True,
        listen: str | None = None,
        remote_workers: int = 0,
        secret_file: str | os.PathLike[str] | None = None,
        patience: float | None = None,
    ) -> None:
        problem = load_stops(problem, matrix)
        shape = TourShape.of(problem, start, end, open_path)
        remote = RemoteOptions(
            listen=listen, remote_workers=remote_workers, secret_file=secret_file, patience=patience
        )
        self._stability = _STABILITY.check("stability", stability)
        revisits = Revisits(problem, threads) if truth(revisit, "revisit") else None
        problem = revisits.searched if revisits else problem
        began = self._next_reading = time.perf_counter()
        initial = initial_tour(problem, initial)
        self._local = local = start_solver(
            problem,
            shape,
            initial=initial,
            mu=mu,
            seed=seed,
            threads=threads,
            local_search=local_search,
            by_time_alone=True,
        )
        self._penalised = None
        if self._stability:
            self._penalised = require_local_search(local, "the colonies cannot weigh changed legs")
        self._journey = journey = Journey(problem, shape, revisits)
        self._last = last = LastAnswer(closed=not shape.open_path)
        last.tour = initial
        self._notes = ChangeNotes()
        self._may_have_detour = True
        """Whether closed arcs have yet to be searched round, in the problem as it stands."""

        def find_tour(solver: Solver) -> SlotTour:
            tour = last.compared(journey.tour(solver), journey.whole, journey.reversible)
            return tour._replace(revisits=journey.revisits)

        self._builder = SolutionBuilder(find_tour, began, bool(revisit))
        self._penalise_changes()
        # Only to learn how long it takes, so that the first answer is on time too.
        self._builder.build(local)
        with ExitStack() as stack:
            solver = stack.enter_context(with_workers(local, remote, lambda: False))
            self._search = BackgroundSearch(solver, stack.pop_all().close)
        # Also at exit, where Python would otherwise pull the thread out of the core.
        weakref.finalize(self, self._search.close)

    def apply(self, change: Change | Mapping[str, Any] | str) -> None:
        """Change the problem and repair the tour.

        Args:
            change: A Change, or one as a dict or as JSON. A fixed start or end may move, by being
                removed and added in one change, but not go. Its `visited` stops follow the start
                and those visited earlier in every later tour, and can neither move nor go.

        Raises:
            InputError: The change is bad. Nothing has changed.
            RunError: The tracker is closed, or the search has failed.
        """
        change = _as_change(change)
        # Ctrl-C between the two steps would leave the ids out of step with the core.
        with self._search.borrow() as solver, deferred_interrupt() as pressed:
            if self._search.closed.is_set():
                raise RunError("the tracker is closed")
            if change.add:
                self._notes.give(change, *self._journey.own_costs_and_places(solver))
            if change.visited:
                require_local_search(self._local, "the colonies cannot keep to visited stops")
            self._journey.apply(solver, change)
            self._may_have_detour = True
            self._penalise_changes()
        if pressed:
            raise KeyboardInterrupt

    def best(self, seconds: float = 0) -> Solution:
        """Give the shortest tour found of the problem as it stands.

        Args:
            seconds: Let the search go on this long first, up to 1,000,000. `close` ends the wait.
                If the tour then needs a closed arc, the search first looks for a way round.

        Returns:
            The Solution, which later changes leave as it is. The next one's `changed_legs` count
            from it.

        Raises:
            InputError: `seconds` is outside its limits.
            RunError: The search has failed.
        """
        due = time.perf_counter() + WAIT_SECONDS.check("seconds", seconds)
        with self._search.borrow(
            max(due - self._builder.seconds_needed, self._next_reading)
        ) as solver:
            solution = self._builder.build(solver)
            if solution.closed_arcs and self._may_have_detour:
                avoid_closed_arcs(self._local)
                solution = self._builder.build(solver)
            self._may_have_detour = False
            is_new = solution.changed_legs or self._last.tour is None
            self._last.tour = solution.tour.copy()
            if is_new:
                self._penalise_changes()
            self._next_reading = time.perf_counter() + _SECONDS_BETWEEN_READINGS
        return solution

    @property
    def problem(self) -> Problem:
        """The problem as it stands. While it is kept, the next change has to copy the costs."""
        with self._search.borrow() as solver:
            journey = self._journey
            if journey.revisits:
                return journey.revisits.problem
            problem = Problem(journey.shape.name, tuple(journey.whole.ids), journey.costs(solver))
            return with_places(problem, journey.whole.places)

    def close(self) -> None:
        """End the search. `best` and `problem` still answer."""
        self._search.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _penalise_changes(self) -> None:
        """Only with the solver borrowed, or before its search begins."""
        if self._penalised is not None and self._last.tour is not None:
            following = self._last.following(self._journey.ahead)
            self._penalised.penalise_changes(following.astype("<u4").tobytes(), self._stability)


class LastAnswer:
    """The legs of a tracker's last answer, by their ends' ids: a stop that moves keeps its own."""

    def __init__(self, closed: bool) -> None:
        self.tour: Sequence[CityId] | None = None
        self._closed = closed

    def following(self, cities: SlotMap) -> Slots:
        """For each slot, that of the city which came next, or -1."""
        following = np.full(len(cities.ids), -1)
        origins, destinations = self._legs(np.array(cities.slots_of(self.tour or ()), np.int64))
        kept = (origins >= 0) & (origins != destinations)
        following[origins[kept]] = destinations[kept]
        return following

    def compared(self, tour: SlotTour, cities: SlotMap, reversible: bool) -> SlotTour:
        """With its changed legs counted. A `reversible` one is listed the way the last one went."""
        if self.tour is None or len(cities.ids) < 2:
            return tour._replace(changed_legs=0)
        slots, following = np.frombuffer(tour.slots, "<u4").astype(np.int64), self.following(cities)
        origins, destinations = self._legs(slots)
        kept = following[origins] == destinations
        if tour.costs.symmetric:
            turned = following[destinations] == origins
            if reversible and turned.sum() > kept.sum():
                slots = np.roll(slots[::-1], int(self._closed))
                tour = tour._replace(slots=slots.astype("<u4").tobytes())
            kept |= turned
        return tour._replace(changed_legs=int((~kept).sum()))

    def _legs(self, slots: Slots) -> tuple[Slots, Slots]:
        return (slots, np.roll(slots, -1)) if self._closed else (slots[:-1], slots[1:])


def _as_change(change: object) -> Change:
    if isinstance(change, Change):
        return change
    if isinstance(change, str):
        return Change.from_json(change)
    keys = [part.name for part in fields(Change)]
    if isinstance(change, Mapping) and all(key in keys for key in change):
        return Change(**change)
    raise InputError(
        f"a change is a Change, JSON, or a dict with any of {', '.join(keys)}, not {shown(change)}"
    )

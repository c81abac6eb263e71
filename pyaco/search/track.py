"""Keeps the tour short while the problem changes."""

import math
import os
import threading
import time
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, Self

from pyaco.errors import InputError, RunError
from pyaco.problem.changes import Change
from pyaco.problem.instances import load_instance
from pyaco.problem.problem import CityId, Problem
from pyaco.problem.slots import SlotMap
from pyaco.problem.values import shown
from pyaco.search.limits import Range
from pyaco.search.route import Route
from pyaco.search.solution import Solution
from pyaco.search.solver import InitialTour, Solver, TourReader, start_solver
from pyaco.search.stopping import deferred_interrupt

WAIT_SECONDS = Range(float, 0, 1_000_000)
# Left to the search between two readings, so that a caller who polls in a loop cannot starve it.
_SECONDS_BETWEEN_READINGS = 0.001

# A caller waits for the slice under way. Calls come in bursts, so slices are short after one, and
# grow with the time since, as each costs a wait for the GIL.
_SHORTEST_SLICE = 0.0005
_LONGEST_SLICE = 0.01
_SLICE_PER_QUIET_SECOND = 0.25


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
        initial: A known tour to improve, as ids or as a tour file.
        mu: The number of tours searched side by side. By default 4, or one for each thread if that
            is more.
        seed: The seed of the search's random choices.
        threads: Threads to search on, at most `mu` of them; by default the usable cores.
        local_search: False searches with `mu` of the paper's ant colonies instead, for comparison.
            They find round trips only, and take no `initial`.

    Raises:
        InputError: The problem or an option is bad, or the search cannot fit in memory.
    """

    def __init__(
        self,
        problem: Problem | str | os.PathLike[str],
        *,
        start: CityId | None = None,
        end: CityId | None = None,
        open_path: bool = False,
        initial: InitialTour | None = None,
        mu: int | None = None,
        seed: int = 0,
        threads: int | None = None,
        local_search: bool = True,
    ) -> None:
        problem = load_instance(problem)
        began = self._next_reading = time.perf_counter()
        self._name = problem.name
        self._route = Route.of(problem, start, end, open_path)
        self._slots = SlotMap(problem)
        solver = start_solver(
            problem,
            self._route,
            initial=initial,
            mu=mu,
            seed=seed,
            threads=threads,
            local_search=local_search,
            by_time_alone=True,
        )
        self._reader = TourReader(self._route, self._slots.ids, began)
        # Only to learn how long it takes, so that the first answer is on time too.
        self._reader.read(solver)
        self._search = _BackgroundSearch(solver)
        # Also at exit, where Python would otherwise pull the thread out of the core.
        weakref.finalize(self, self._search.close)

    def apply(self, change: Change | Mapping[str, Any] | str) -> None:
        """Change the problem and repair the tour.

        Args:
            change: A Change, or one as a dict or as JSON. A fixed start or end may move, by being
                removed and added in one change, but not go.

        Raises:
            InputError: The change is bad. Nothing has changed.
            RunError: The tracker is closed, or the search has failed.
        """
        change = _as_change(change)
        # Ctrl-C between the two steps would leave the ids out of step with the core.
        with self._search.borrow() as solver, deferred_interrupt() as pressed:
            if self._search.closed.is_set():
                raise RunError("the tracker is closed")
            edit = self._slots.edit_for(self._route.keeping_ends(self._slots.respelt(change)))
            try:
                solver.apply(edit)
            except ValueError as error:
                raise InputError(str(error)) from None
            self._slots.commit()
        if pressed:
            raise KeyboardInterrupt

    def best(self, seconds: float = 0) -> Solution:
        """Give the shortest tour found of the problem as it stands.

        Args:
            seconds: Let the search go on this long first, up to 1,000,000. `close` ends the wait.

        Returns:
            The Solution, which later changes leave as it is.

        Raises:
            InputError: `seconds` is outside its limits.
            RunError: The search has failed.
        """
        due = time.perf_counter() + WAIT_SECONDS.check("seconds", seconds)
        with self._search.borrow(
            max(due - self._reader.seconds_needed, self._next_reading)
        ) as solver:
            solution = self._reader.read(solver)
            self._next_reading = time.perf_counter() + _SECONDS_BETWEEN_READINGS
        return solution

    @property
    def problem(self) -> Problem:
        """The problem as it stands. While it is kept, the next change has to copy the costs."""
        with self._search.borrow() as solver:
            return Problem(self._name, tuple(self._slots.ids), solver.costs)

    def close(self) -> None:
        """End the search. `best` and `problem` still answer."""
        self._search.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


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


class _BackgroundSearch:
    """A thread that keeps a solver searching, and lends it to any other thread that asks."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._in_use = threading.Lock()
        self._state = threading.Condition()
        self._requests: list[float] = []
        """The times from which callers want the solver. No slice runs past the first."""
        self._last_borrowed = time.perf_counter()
        self._idle = False
        self._failure: BaseException | None = None
        self.closed = threading.Event()
        self._thread = threading.Thread(target=self._search, name="pyaco-tracker", daemon=True)
        self._thread.start()

    @contextmanager
    def borrow(self, at: float = 0.0) -> Iterator[Solver]:
        """Sole use of the solver, once `time.perf_counter` reaches `at` or the search is closed."""
        with self._state:
            self._requests.append(at)
        try:
            if (delay := at - time.perf_counter()) > 0:
                self.closed.wait(delay)
            with self._in_use:
                if self._failure is not None:
                    raise RunError(f"the search failed: {self._failure!r}") from self._failure
                # The caller may edit the problem, so that a proven tour is no longer the shortest.
                self._idle = False
                yield self._solver
        finally:
            with self._state:
                self._requests.remove(at)
                self._last_borrowed = time.perf_counter()
                self._state.notify()

    def close(self) -> None:
        with self._state:
            self.closed.set()
            self._state.notify()
        # The garbage collector may close a forgotten tracker from any thread.
        if threading.current_thread() is not self._thread:
            self._thread.join()

    def _search(self) -> None:
        while (seconds := self._next_slice()) is not None:
            with self._in_use:
                try:
                    self._idle = self._solver.search(seconds)
                except BaseException as error:
                    self._failure = error
                    return

    def _next_slice(self) -> float | None:
        with self._state:
            while not self.closed.is_set():
                now = time.perf_counter()
                free = min(self._requests, default=math.inf) - now
                if free > 0 and not self._idle:
                    quiet = now - self._last_borrowed
                    wanted = max(_SLICE_PER_QUIET_SECOND * quiet, _SHORTEST_SLICE)
                    return min(wanted, _LONGEST_SLICE, free)
                self._state.wait()
        return None

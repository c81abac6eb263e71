"""Keeps the tour short while the problem changes."""

import os
import time
import weakref
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, Self

from pyaco.errors import InputError, RunError
from pyaco.problem.changes import Change
from pyaco.problem.instances import load_instance
from pyaco.problem.problem import CityId, Problem
from pyaco.problem.roster import Roster
from pyaco.problem.values import shown
from pyaco.search.limits import Range
from pyaco.search.solving.background import BackgroundSearch
from pyaco.search.solving.engine import InitialTour, TourReader, start_engine
from pyaco.search.solving.route import Route
from pyaco.search.solving.solution import Solution
from pyaco.search.stopping import deferred_interrupt

WAIT_SECONDS = Range(float, 0, 1_000_000)
# Left to the search between two looks, so that a caller who polls in a loop cannot starve it.
_SECONDS_BETWEEN_LOOKS = 0.001


class Tracker:
    """Colonies that search in the background from now until `close`, or the end of a `with` block.

    The options are those of `solve`. Any thread may call any method.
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
        began = self._next_look = time.perf_counter()
        self._name = problem.name
        self._route = Route.of(problem, start, end, open_path)
        self._roster = Roster(problem)
        engine = start_engine(
            problem,
            self._route,
            initial=initial,
            mu=mu,
            seed=seed,
            threads=threads,
            local_search=local_search,
            by_time_alone=True,
        )
        self._reader = TourReader(self._route, self._roster.ids, began)
        # Only to learn how long it takes, so that the first answer is on time too.
        self._reader.read(engine)
        self._search = BackgroundSearch(engine)
        # Also at exit, where Python would otherwise pull the thread out of the core.
        weakref.finalize(self, self._search.close)

    def apply(self, change: Change | Mapping[str, Any] | str) -> None:
        """Change the problem and repair the tour. Takes a Change, or one as a dict or as JSON.

        A bad change raises InputError and changes nothing.
        """
        change = _as_change(change)
        # Ctrl-C between the two steps would leave the ids out of step with the core.
        with self._search.turn() as engine, deferred_interrupt() as pressed:
            if self._search.closed.is_set():
                raise RunError("the tracker is closed")
            edit = self._roster.plan(self._route.keeping_ends(self._roster.respelt(change)))
            try:
                engine.apply(edit)
            except ValueError as error:
                raise InputError(str(error)) from None
            self._roster.commit()
        if pressed:
            raise KeyboardInterrupt

    def best(self, seconds: float = 0) -> Solution:
        """The shortest tour of the problem as it stands after `seconds` more of search."""
        due = time.perf_counter() + WAIT_SECONDS.check("seconds", seconds)
        with self._search.turn(max(due - self._reader.seconds_needed, self._next_look)) as engine:
            solution = self._reader.read(engine)
            self._next_look = time.perf_counter() + _SECONDS_BETWEEN_LOOKS
        return solution

    @property
    def problem(self) -> Problem:
        """The problem as it stands. While it is kept, the next change has to copy the costs."""
        with self._search.turn() as engine:
            return Problem(self._name, tuple(self._roster.ids), engine.costs)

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

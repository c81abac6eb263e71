"""A search that goes on while its tracker waits."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pyaco.errors import RunError
from pyaco.solver.start import Solver

# A caller waits for the slice under way. Calls come in bursts, so slices are short after one, and
# grow with the time since, as each costs a wait for the GIL.
_SHORTEST_SLICE = 0.0005
_LONGEST_SLICE = 0.01
_SLICE_PER_QUIET_SECOND = 0.25
# A solver with a proven tour is still called this often, since it may have workers to answer.
_IDLE_SECONDS = 0.2


class BackgroundSearch:
    """A thread that keeps a solver searching, and lends it to any other thread that asks."""

    def __init__(self, solver: Solver, on_end: Callable[[], None]) -> None:
        self._solver, self._on_end = solver, on_end
        self._in_use = threading.Lock()
        self._state = threading.Condition()
        self._requests: list[float] = []
        """The times from which callers want the solver. No slice runs past the first."""
        self._last_borrowed = time.perf_counter()
        self._idle = False
        self._next_call = 0.0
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
        while self._failure is None and (seconds := self._next_slice()) is not None:
            with self._in_use:
                try:
                    self._idle = self._solver.search(seconds)
                except BaseException as error:
                    self._failure = error
        with self._in_use:
            self._on_end()

    def _next_slice(self) -> float | None:
        with self._state:
            while not self.closed.is_set():
                now = time.perf_counter()
                free = min(self._requests, default=math.inf) - now
                if free > 0 and (not self._idle or now >= self._next_call):
                    self._next_call = now + _IDLE_SECONDS
                    quiet = now - self._last_borrowed
                    wanted = max(_SLICE_PER_QUIET_SECOND * quiet, _SHORTEST_SLICE)
                    return min(wanted, _LONGEST_SLICE, free)
                self._state.wait(_IDLE_SECONDS)
        return None

"""A thread that keeps a solver searching, and lends it to any other thread that asks."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from pyaco.errors import RunError
from pyaco.search.solving.engine import Engine

# A caller waits for the slice under way. Calls come in bursts, so slices are short after one, and
# grow with the calm, since each costs a wait for the GIL.
_SHORTEST_SLICE = 0.0005
_LONGEST_SLICE = 0.01
_SLICE_PER_CALM = 0.25


class BackgroundSearch:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._in_use = threading.Lock()
        self._state = threading.Condition()
        self._claims: list[float] = []
        """The times from which callers want the engine. No slice runs past the first."""
        self._last_turn = time.perf_counter()
        self._resting = False
        self._failure: BaseException | None = None
        self.closed = threading.Event()
        self._thread = threading.Thread(target=self._search, name="pyaco-tracker", daemon=True)
        self._thread.start()

    @contextmanager
    def turn(self, at: float = 0.0) -> Iterator[Engine]:
        """Sole use of the engine, once `time.perf_counter` reaches `at` or the search is closed."""
        with self._state:
            self._claims.append(at)
        try:
            if (delay := at - time.perf_counter()) > 0:
                self.closed.wait(delay)
            with self._in_use:
                if self._failure is not None:
                    raise RunError(f"the search failed: {self._failure!r}") from self._failure
                # The caller may edit the problem, which ends the rest that a proven tour gave.
                self._resting = False
                yield self._engine
        finally:
            with self._state:
                self._claims.remove(at)
                self._last_turn = time.perf_counter()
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
                    self._resting = self._engine.search(seconds)
                except BaseException as error:
                    self._failure = error
                    return

    def _next_slice(self) -> float | None:
        with self._state:
            while not self.closed.is_set():
                now = time.perf_counter()
                free = min(self._claims, default=math.inf) - now
                if free > 0 and not self._resting:
                    wanted = max(_SLICE_PER_CALM * (now - self._last_turn), _SHORTEST_SLICE)
                    return min(wanted, _LONGEST_SLICE, free)
                self._state.wait()
        return None

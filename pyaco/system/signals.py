"""Puts off Ctrl-C and SIGTERM. Every command imports this at once, so it must stay light."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

# An impatient second Ctrl-C must not cost the result; a later one is the way out of a stall.
_PATIENCE_SECONDS = 2.0


@contextmanager
def deferred_interrupt() -> Iterator[list[int]]:
    """Note Ctrl-C instead of raising it, which could lose iterations the core has just done."""
    pressed: list[int] = []
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return
    signal.signal(signal.SIGINT, lambda number, frame: pressed.append(number))
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


class TerminationSignals:
    """Turns Ctrl-C and SIGTERM into a request to stop, so that the result so far is kept."""

    def __init__(self) -> None:
        self.status = 0
        """The exit status owed to the first signal; 0 if none came."""
        self._received_at = 0.0
        self._stop: Callable[[], object] | None = None

    def __enter__(self) -> Self:
        numbers = (signal.SIGINT, signal.SIGTERM)
        self._previous = {number: signal.signal(number, self._receive) for number in numbers}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._previous.items():
            # Once asked to stop, all that is left is to exit, which a traceback would only spoil.
            signal.signal(number, signal.SIG_IGN if self.status else handler)

    @contextmanager
    def calling(self, stop: Callable[[], object]) -> Iterator[None]:
        """Call `stop` on a signal, also on one that has come already."""
        self._stop = stop
        try:
            if self.status:
                stop()
            yield
        finally:
            self._stop = None

    def _receive(self, number: int, frame: object) -> None:
        if not self.status:
            self.status, self._received_at = 128 + number, time.monotonic()
            if self._stop is not None:
                self._stop()
        elif time.monotonic() - self._received_at > _PATIENCE_SECONDS:
            raise KeyboardInterrupt

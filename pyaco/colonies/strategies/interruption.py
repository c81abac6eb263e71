"""Ends a user's strategy in mid-call, so that a slow or endless one cannot hold up a stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from pyaco._core import Round

Pairs = list[tuple[int, int]]


class StrategyInterrupted(BaseException):
    """No Exception, so that a strategy's own `except Exception` lets it pass."""

    iteration = 0
    """The one that the strategy was asked about."""


class StrategyCalls:
    """Knows which round one run's strategy is being asked about, and on which thread."""

    def __init__(self) -> None:
        self._stopped = False
        self._asking: tuple[int, Round] | None = None

    def make(self, round_: Round, ask: Callable[[Round], Pairs]) -> Pairs:
        try:
            try:
                self._asking = threading.get_ident(), round_
                answer = [] if self._stopped else ask(round_)
            finally:
                self._asking = None
            if self._stopped:
                raise StrategyInterrupted
        except StrategyInterrupted as interruption:
            interruption.iteration = round_.iteration
            raise
        return answer

    def interrupt(self) -> Round | None:
        """End the call under way, and any later one. Gives the round that stays unanswered.

        A signal handler that has broken into the call gets the exception itself, to pass on.
        """
        self._stopped = True
        if (asking := self._asking) is None:
            return None
        thread, round_ = asking
        if thread == threading.get_ident():
            self._asking = None
            raise StrategyInterrupted
        import ctypes

        # Python has no other way to stop a thread, which would spin on for ever in a notebook.
        raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
        raise_in(ctypes.c_ulong(thread), ctypes.py_object(StrategyInterrupted))
        return round_

    @contextmanager
    def interrupted_by_signals(self, stopped: Callable[[], bool]) -> Iterator[None]:
        """For calls on the main thread. A signal counts if its handler makes `stopped` true."""

        def receive(number: int, frame: FrameType | None) -> None:
            handlers[number](number, frame)
            if stopped():
                self.interrupt()

        in_main_thread = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if in_main_thread else ()
        handlers: dict[int, Any] = {n: h for n in numbers if callable(h := signal.getsignal(n))}
        for number in handlers:
            signal.signal(number, receive)
        try:
            yield
        finally:
            for number, handler in handlers.items():
                if signal.getsignal(number) is receive:
                    signal.signal(number, handler)

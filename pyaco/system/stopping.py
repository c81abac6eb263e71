"""Ends a search promptly, and between two consistent states."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.5

_Value = TypeVar("_Value")


class AbandonedError(Exception):
    """A call outlasted a request to stop. It goes on in the background, so leave its data alone."""


def in_background(call: Callable[[], _Value]) -> Future[_Value]:
    """Start a call on a thread that may be abandoned. An executor's is waited for at exit."""
    outcome: Future[_Value] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=work, name="pyaco-background", daemon=True).start()
    return outcome


def unless_stopped(stopped: Callable[[], bool], call: Callable[[], _Value]) -> _Value:
    """Make a call that cannot be interrupted, such as one iteration on a very large problem."""
    outcome = in_background(call)
    deadline = None
    while not outcome.done():
        if deadline is None:
            deadline = time.monotonic() + _GRACE_SECONDS if stopped() else None
        elif time.monotonic() > deadline:
            raise AbandonedError
        wait([outcome], _POLL_SECONDS)
    return outcome.result()

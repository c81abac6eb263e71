"""The frame that ends a session. It needs no channel, and has one form in every version."""

from enum import IntEnum
from typing import NamedTuple

_MARK = b"\xff" * 8
"""Stands where a channel's frame has its number."""
_MAX_REASON = 1024


class Ending(IntEnum):
    DONE = 0
    """The run is over; from a worker, that it leaves."""
    FAILED = 1
    REJOIN = 2
    """The controller does not know this session, or no longer."""


class Farewell(NamedTuple):
    ending: Ending
    reason: str = ""

    def frame(self) -> bytes:
        return _MARK + bytes([self.ending]) + self.reason.encode(errors="replace")[:_MAX_REASON]


def read_farewell(frame: bytes) -> Farewell | None:
    if not frame.startswith(_MARK) or len(frame) == len(_MARK):
        return None
    code, reason = frame[len(_MARK)], frame[len(_MARK) + 1 :][:_MAX_REASON]
    ending = Ending(code) if code <= max(Ending) else Ending.FAILED
    return Farewell(ending, reason.decode(errors="replace"))

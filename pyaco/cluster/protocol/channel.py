"""The control link's frames: a channel that delivers messages once and in order, and its end."""

import struct
from collections import deque
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from pyaco.cluster.protocol.codec import decode, encode
from pyaco.cluster.protocol.messages import Message, ProtocolError

TICK_SECONDS = 0.25
"""How often the owner of a channel, a controller or a worker, is to be ticked."""

_HEADER = struct.Struct("<QQ?")  # Number (0: only a receipt), frames received, last of its batch.
_CHUNK_BYTES = 1 << 17
MAX_FRAME_BYTES = _HEADER.size + _CHUNK_BYTES
_MAX_BATCH_BYTES = 1 << 32
_MAX_IN_FLIGHT = 32
_RESEND_TICKS = 2
_DISCONNECT_MARK = b"\xff" * 8
"""Stands where a channel's frame has its number."""
_MAX_REASON = 1024


def read_header(frame: bytes) -> tuple[int, int, bool]:
    """A frame's number, how many frames its sender has received, and whether it ends a batch."""
    if not _HEADER.size <= len(frame) <= MAX_FRAME_BYTES:
        raise ProtocolError(f"a frame has {len(frame)} bytes")
    return _HEADER.unpack_from(frame)


class Channel:
    """One end of the link. Its frames may be lost, repeated or reordered."""

    def __init__(self) -> None:
        self.outbox: list[Message] = []
        """The messages that the next `flush` sends as one batch."""
        self._unconfirmed: deque[tuple[bytes, bool]] = deque()
        self._confirmed = 0
        self._sent = 0
        self._ticks_unconfirmed = 0
        self._received = 0
        self._receipt_given = 0
        self._receipt_due = False
        self._early: dict[int, tuple[bytes, bool]] = {}
        self._batch: list[bytes] = []

    @property
    def wants_flush(self) -> bool:
        """Whether a frame is due even if the outbox is empty."""
        return self._receipt_due or self._sent - self._confirmed < len(self._unconfirmed)

    def flush(self) -> list[bytes]:
        """The frames to send now."""
        if self.outbox:
            payload = encode(self.outbox)
            self.outbox.clear()
            for start in range(0, len(payload), _CHUNK_BYTES):
                end = start + _CHUNK_BYTES
                self._unconfirmed.append((payload[start:end], end >= len(payload)))
        frames = []
        in_flight = self._sent - self._confirmed
        for chunk, last in islice(self._unconfirmed, in_flight, _MAX_IN_FLIGHT):
            self._sent += 1
            frames.append(_HEADER.pack(self._sent, self._received, last) + chunk)
        if self._receipt_due and not frames:
            frames.append(_HEADER.pack(0, self._received, False))
        if frames:
            self._receipt_given, self._receipt_due = self._received, False
        return frames

    def receive(self, frame: bytes) -> list[Message]:
        """The messages that this frame completes."""
        number, confirmed, last = read_header(frame)
        if number > self._received + _MAX_IN_FLIGHT:
            raise ProtocolError("a frame is numbered too far ahead")
        self._confirm(confirmed)
        if number > self._received:
            self._early[number] = (frame[_HEADER.size :], last)
        elif number:
            self._receipt_due = True
        messages: list[Message] = []
        while self._received + 1 in self._early:
            self._received += 1
            chunk, last = self._early.pop(self._received)
            self._batch.append(chunk)
            if last:
                payload, self._batch = b"".join(self._batch), []
                messages += decode(payload)
            elif len(self._batch) * _CHUNK_BYTES >= _MAX_BATCH_BYTES:
                raise ProtocolError("a batch of messages is too large")
        if self._received - self._receipt_given >= _MAX_IN_FLIGHT // 2:
            self._receipt_due = True
        return messages

    def keep_alive(self) -> None:
        """Have the next `flush` give a frame, as a sign of life."""
        self._receipt_due = True

    def tick(self) -> None:
        """Have the next `flush` give an overdue receipt, and repeat what has none."""
        self._receipt_due |= self._received > self._receipt_given
        if self._unconfirmed:
            self._ticks_unconfirmed += 1
            # A peer deep in a long iteration reads nothing, so repeats grow rarer.
            rounds, rest = divmod(self._ticks_unconfirmed, _RESEND_TICKS)
            if not rest and (rounds < 8 or rounds % 8 == 0):
                self._sent = self._confirmed

    def _confirm(self, count: int) -> None:
        if count > self._confirmed + len(self._unconfirmed):
            raise ProtocolError("a receipt names a frame that was never sent")
        while self._confirmed < count:
            self._unconfirmed.popleft()
            self._confirmed += 1
            self._ticks_unconfirmed = 0
        self._sent = max(self._sent, self._confirmed)


class DisconnectCode(IntEnum):
    DONE = 0
    """The run is over; from a worker, that it leaves."""
    FAILED = 1
    REJOIN = 2
    """The controller does not know this session, or no longer."""


class Disconnect(NamedTuple):
    """The frame that ends a session. It needs no channel, and has one form in every version."""

    code: DisconnectCode
    reason: str = ""

    def frame(self) -> bytes:
        reason = self.reason.encode(errors="replace")[:_MAX_REASON]
        return _DISCONNECT_MARK + bytes([self.code]) + reason


def read_disconnect(frame: bytes) -> Disconnect | None:
    if not frame.startswith(_DISCONNECT_MARK) or len(frame) == len(_DISCONNECT_MARK):
        return None
    code, reason = frame[len(_DISCONNECT_MARK)], frame[len(_DISCONNECT_MARK) + 1 :][:_MAX_REASON]
    known = DisconnectCode(code) if code <= max(DisconnectCode) else DisconnectCode.FAILED
    return Disconnect(known, reason.decode(errors="replace"))

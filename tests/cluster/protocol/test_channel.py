import random
import struct

import pytest

from pyaco.cluster.protocol.channel import MAX_FRAME_BYTES, Channel
from pyaco.cluster.protocol.messages import Advance, Change, ProtocolError


@pytest.mark.parametrize("seed", range(10))
def test_messages_arrive_once_and_in_order(seed):
    chance, ends = random.Random(seed), (Channel(), Channel())
    sent = [Advance(number, seed, seed) for number in range(200)]
    unsent, arrived, in_flight = [list(sent), list(sent)], ([], []), []
    for _ in range(50_000):
        side = chance.randrange(2)
        if unsent[side]:
            ends[side].outbox.append(unsent[side].pop(0))
        if chance.random() < 0.1:
            ends[side].tick()
        for frame in ends[side].flush():
            in_flight += [(1 - side, frame)] * chance.choice([0, 1, 1, 2])
        if in_flight:
            side, frame = in_flight.pop(chance.randrange(len(in_flight)))
            arrived[side].extend(ends[side].receive(frame))
        if arrived == (sent, sent):
            break
    assert arrived == (sent, sent)


def test_a_large_message_goes_in_chunks_and_needs_no_tick():
    sender, receiver, arrived = Channel(), Channel(), []
    large = Change(1, bytes(range(256)) * 160_000)
    sender.outbox.append(large)
    while frames := sender.flush():
        for frame in frames:
            assert len(frame) <= MAX_FRAME_BYTES
            arrived += receiver.receive(frame)
        for frame in receiver.flush():
            sender.receive(frame)
    assert arrived == [large]


def test_a_link_falls_silent_once_all_is_confirmed():
    sender, receiver = Channel(), Channel()
    sender.outbox.append(Advance(0, 1, 1))
    receiver.receive(*sender.flush())
    receiver.tick()
    sender.receive(*receiver.flush())
    for end in [sender, receiver] * 20:
        end.tick()
        assert end.flush() == []


@pytest.mark.parametrize(
    "frame",
    [b"", bytes(MAX_FRAME_BYTES + 1), struct.pack("<QQ?", 99, 0, 1), struct.pack("<QQ?", 0, 1, 1)],
    ids=["short", "long", "far ahead", "false receipt"],
)
def test_a_senseless_frame_is_refused(frame):
    with pytest.raises(ProtocolError):
        Channel().receive(frame)

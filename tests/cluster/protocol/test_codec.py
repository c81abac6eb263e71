from contextlib import suppress

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyaco.cluster.protocol import messages as m
from pyaco.cluster.protocol.codec import decode, decode_migrant, encode, encode_migrant, topic

PLAIN = st.integers(-(2**63), 2**64 - 1) | st.binary() | st.text() | st.none() | st.floats()
ANYTHING = st.recursive(PLAIN, lambda inner: st.lists(inner, max_size=5), max_leaves=12)


def test_messages_survive_the_round_trip():
    batch = [
        m.Report(1, 0, 9, ((3, 2**62, b"tour"),)),
        m.Subscribe((("tcp://127.0.0.1:1", "password"),), (0, 2)),
        m.Setup(0, b"costs", b"parameters", 1, ((4, b""),), "replace"),
        m.Setup(0, b"", b"", 1, (), "deposit", m.FreePace(2, ((4, 9, b"t"),), ((1, (4,)),), 0, 8)),
    ]
    decoded = decode(encode(batch))
    assert decoded == batch
    assert list(map(type, decoded)) == list(map(type, batch))


@pytest.mark.parametrize(
    "batch",
    [
        7,
        [7],
        [[-1, [1, 2, b""]]],
        [[len(m.KINDS), []]],
        [[m.KINDS.index(m.Advance), [1]]],
        [[m.KINDS.index(m.Advance), [1, 2, 3, 4]]],
        [[m.KINDS.index(m.Advance), [1, 2, True]]],
        [[m.KINDS.index(m.Advance), [1, 2, 3.0]]],
        [[m.KINDS.index(m.Advance), {"iteration": 1, "until": 2}]],
        [[m.KINDS.index(m.Report), [0, 0, 1, [[1, 2, "text"]]]]],
        [[m.KINDS.index(m.Setup), [0, b"", b"", 1, [], "replace", [2, [], [], 0]]]],
        [[m.KINDS.index(m.Failed), ["x" * 5000]]],
    ],
)
def test_a_wrong_shape_is_refused(batch):
    with pytest.raises(m.ProtocolError):
        decode(msgpack.packb(batch))


@given(st.binary() | st.tuples(st.integers(0, 16), ANYTHING).map(lambda x: msgpack.packb([x])))
def test_any_bytes_are_messages_or_a_protocol_error(payload):
    with suppress(m.ProtocolError):
        messages = decode(payload)
        assert decode(encode(messages)) == messages


def test_a_migrant_must_match_its_topic():
    migrant = m.Migrant(5, 2, 7, b"tour")
    assert decode_migrant(encode_migrant(migrant)) == migrant
    with pytest.raises(m.ProtocolError):
        decode_migrant(topic(3) + encode([migrant]))

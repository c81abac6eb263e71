"""Messages to and from msgpack, checked for size and shape."""

from collections.abc import Iterable

import msgpack

from pyaco.cluster.protocol.messages import KINDS, Message, Migrant, ProtocolError
from pyaco.schema import checker

MAX_TEXT = 4096
_TOPIC_BYTES = 4
_TAGS = {kind: tag for tag, kind in enumerate(KINDS)}
_CHECKS = [checker(kind) for kind in KINDS]


def encode(messages: Iterable[Message]) -> bytes:
    return msgpack.packb([(_TAGS[type(message)], message) for message in messages])


def decode(payload: bytes) -> list[Message]:
    try:
        batch = msgpack.unpackb(
            payload, use_list=False, max_str_len=MAX_TEXT, max_map_len=0, max_ext_len=0
        )
    except (ValueError, TypeError, msgpack.UnpackException) as error:
        raise ProtocolError("a message is not valid msgpack") from error
    if type(batch) is not tuple:
        raise ProtocolError("a batch of messages is not an array")
    messages: list[Message] = []
    for item in batch:
        if type(item) is not tuple or len(item) != 2:
            raise ProtocolError("a message is not a tag with its fields")
        tag, fields = item
        if type(tag) is not int or not 0 <= tag < len(KINDS):
            raise ProtocolError("a message has an unknown tag")
        if not _CHECKS[tag](fields):
            raise ProtocolError(f"a {KINDS[tag].__name__} message has the wrong fields")
        messages.append(KINDS[tag]._make(fields))
    return messages


def topic(colony: int) -> bytes:
    return colony.to_bytes(_TOPIC_BYTES, "little")


def encode_migrant(migrant: Migrant) -> bytes:
    return topic(migrant.sender) + encode([migrant])


def decode_migrant(frame: bytes) -> Migrant:
    sender = int.from_bytes(frame[:_TOPIC_BYTES], "little")
    match decode(frame[_TOPIC_BYTES:]):
        case [Migrant() as migrant] if migrant.sender == sender:
            return migrant
    raise ProtocolError("a publication is not one migrant of its topic")

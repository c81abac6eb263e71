"""Messages to and from msgpack, checked for size and shape."""

from collections.abc import Callable, Iterable
from typing import Any, get_args

import msgpack

from pyaco.cluster.protocol.messages import KINDS, Message, Migrant, Offer, ProtocolError

MAX_TEXT = 4096
_TOPIC_BYTES = 4


def _checker(shape: Any) -> Callable[[Any], bool]:
    parts = get_args(shape)
    if not parts:
        return lambda value: type(value) is shape
    if parts[-1] is Ellipsis:
        item = _checker(parts[0])
        return lambda value: type(value) is tuple and all(map(item, value))
    return _record_checker(parts)


def _record_checker(shapes: tuple[Any, ...]) -> Callable[[Any], bool]:
    # One comparison covers all plain fields, since this runs for every message.
    types = tuple(tuple if get_args(shape) else shape for shape in shapes)
    nested = [(place, _checker(shape)) for place, shape in enumerate(shapes) if get_args(shape)]

    def check(value: Any) -> bool:
        if type(value) is not tuple or tuple(map(type, value)) != types:
            return False
        return not nested or all(inner(value[place]) for place, inner in nested)

    return check


def fits(kind: type, fields: Any) -> bool:
    """Whether decoded values have the shape of a named tuple."""
    return _record_checker(tuple(kind.__annotations__.values()))(fields)


_TAGS = {kind: tag for tag, kind in enumerate(KINDS)}
_CHECKS = [_record_checker(tuple(kind.__annotations__.values())) for kind in KINDS]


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


def encode_migrant(migrant: Migrant | Offer) -> bytes:
    return topic(migrant.sender) + encode([migrant])


def decode_migrant(frame: bytes) -> Migrant | Offer:
    sender = int.from_bytes(frame[:_TOPIC_BYTES], "little")
    match decode(frame[_TOPIC_BYTES:]):
        case [Migrant() | Offer() as migrant] if migrant.sender == sender:
            return migrant
    raise ProtocolError("a publication is not one migrant of its topic")

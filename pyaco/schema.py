"""Checks decoded JSON or msgpack against a type annotation.

A shape is a plain type, `Any`, a union, a `list` or `tuple` of shapes, a NamedTuple (decoded as a
plain tuple) or a TypedDict (which needs all its keys, and may have others). Types must match
exactly: a bool is no int, and an int no float.

Every worker imports this module, so it imports nothing that `typing` does not.
"""

from collections.abc import Callable
from functools import cache
from types import UnionType
from typing import Any, get_args, get_origin, is_typeddict

Check = Callable[[Any], bool]


def checker(shape: Any) -> Check:
    """A function that tells whether a value has the shape."""
    parts = get_args(shape)
    if shape is Any:
        return lambda value: True
    if _is_plain(shape):
        return lambda value: type(value) is shape
    if isinstance(shape, UnionType):
        choices = [checker(part) for part in parts]
        return lambda value: any(check(value) for check in choices)
    if is_typeddict(shape):
        keys = [(key, checker(part)) for key, part in shape.__annotations__.items()]
        return lambda value: (
            type(value) is dict and all(key in value and check(value[key]) for key, check in keys)
        )
    if get_origin(shape) is list or Ellipsis in parts:
        kind, item = get_origin(shape), checker(parts[0])
        return lambda value: type(value) is kind and all(map(item, value))
    return _record_checker(parts or tuple(shape.__annotations__.values()))


_cached_checker = cache(checker)


def require(shape: Any, value: Any) -> Any:
    """The value, if it has the shape. If not, a TypeError names it, or a list's first bad item."""
    if _cached_checker(shape)(value):
        return value
    if get_origin(shape) is list and type(value) is list:
        for item in value:
            require(get_args(shape)[0], item)
    wanted = get_args(shape)[0] if isinstance(shape, UnionType) else shape
    raise TypeError(f"{value!r:.40} stands where a value of type {wanted.__name__} belongs")


def _is_plain(shape: Any) -> bool:
    return not (shape is Any or get_args(shape) or is_typeddict(shape) or hasattr(shape, "_fields"))


def _record_checker(shapes: tuple[Any, ...]) -> Check:
    types = tuple(shape if _is_plain(shape) else get_origin(shape) for shape in shapes)
    if None in types or UnionType in types:
        checks = [checker(shape) for shape in shapes]
        return lambda value: (
            type(value) is tuple
            and len(value) == len(checks)
            and all(check(item) for check, item in zip(checks, value, strict=True))
        )
    # One comparison covers all plain fields, since this runs for every message.
    nested = [(place, checker(shape)) for place, shape in enumerate(shapes) if get_args(shape)]

    def check(value: Any) -> bool:
        if type(value) is not tuple or tuple(map(type, value)) != types:
            return False
        return not nested or all(inner(value[place]) for place, inner in nested)

    return check

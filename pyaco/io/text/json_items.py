"""Takes JSON apart one value at a time, so that a reader can stop before its end."""

import itertools
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pyaco import _core
from pyaco.errors import InputError
from pyaco.model.values import too_many_cities

# A GeoJSON sequence has the record separator before each value.
_SPACE = re.compile(r"[ \t\n\r\x1e]*+")
_PUNCTUATION = re.compile(r"[\s,:]*+")
_DECODER = json.JSONDecoder()


def values_in(text: str, decoder: json.JSONDecoder = _DECODER) -> Iterator[Any]:
    """Those that follow one another with only space between them. Usually there is one."""
    at = _skip(_SPACE, text, 0)
    while True:
        value, at = decoder.raw_decode(text, at)
        yield value
        if (at := _skip(_SPACE, text, at)) == len(text):
            return


def first_long_list(text: str, key: str | None, length: int) -> tuple[list[Any], Iterator[Any]]:
    """The first `length` items, and the others as they are asked for. A fault ends them.

    It is the whole text, a list under any key or under `key`, or a sequence of values. An object
    with more keys than there may be stops is refused on the way.
    """
    try:
        for items in _lists(text, key):
            if len(head := list(itertools.islice(items, length))) == length:
                return head, _until_fault(items)
    except InputError:
        raise
    except (ValueError, RecursionError):
        pass
    return [], iter(())


def _lists(text: str, key: str | None) -> Iterator[Iterator[Any]]:
    """Each must be used up before the next is taken."""
    at = _skip(_SPACE, text, 0)

    def items() -> Iterator[Any]:
        nonlocal at
        at += 1
        while not text.startswith("]", at := _skip(_PUNCTUATION, text, at)):
            item, at = _DECODER.raw_decode(text, at)
            yield item
        at += 1

    if text.startswith("[", at):
        yield items()
    else:
        at, keys = at + 1, 0
        while not text.startswith("}", at := _skip(_PUNCTUATION, text, at)):
            if (keys := keys + 1) > _core.MAX_CITIES:
                raise too_many_cities(matrix=False)
            name, at = _DECODER.raw_decode(text, at)
            if text.startswith("[", at := _skip(_PUNCTUATION, text, at)) and key in (None, name):
                yield items()
            else:
                _, at = _DECODER.raw_decode(text, at)
        at += 1
    if _skip(_SPACE, text, at) < len(text):
        yield values_in(text)


def _until_fault(items: Iterator[Any]) -> Iterator[Any]:
    with suppress(ValueError, RecursionError):
        yield from items


def _skip(pattern: re.Pattern[str], text: str, at: int) -> int:
    match = pattern.match(text, at)
    return match.end() if match else at

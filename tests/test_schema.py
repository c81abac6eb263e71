import re
from typing import Any, NamedTuple, TypedDict

import pytest

from pyaco.schema import checker, require


class Empty(NamedTuple):
    pass


class Row(NamedTuple):
    number: int
    pairs: tuple[tuple[int, bytes], ...]


class Head(TypedDict):
    version: Any
    row: Row


@pytest.mark.parametrize(
    ("shape", "good", "bad"),
    [
        (int, [1], [True, 1.0, "1", None]),
        (int | float | None, [1, 1.0, None], [True, "1"]),
        (list[int | str], [[], [1, "a"]], [(1,), [1.0], "a"]),
        (tuple[int, ...], [(), (1, 2)], [[1], (1, b"")]),
        (tuple[int | None, Any], [(None, []), (1, 2)], [(1,), (1, 2, 3), ("1", 2), [1, 2]]),
        (tuple[Empty, int], [((), 1)], [((1,), 1)]),
        (Empty, [()], [(1,), [], None]),
        (Row, [(1, ()), (1, ((2, b""),))], [(1,), (1, (), 2), (1, ((2, ""),)), [1, ()]]),
        (Head, [{"version": 0, "row": (1, ()), "x": 0}], [{"row": (1, ())}, ["version", "row"]]),
    ],
)
def test_only_the_exact_shape_passes(shape, good, bad):
    assert list(filter(checker(shape), good + bad)) == good


@pytest.mark.parametrize(
    ("shape", "value", "message"),
    [
        (int | None, "7", "'7' stands where a value of type int belongs"),
        (list[int], 7, "7 stands where a value of type list belongs"),
        (list[list[str | int]], [["a"], [1, 2.5]], "2.5 stands where a value of type str belongs"),
    ],
)
def test_a_refusal_names_the_value(shape, value, message):
    with pytest.raises(TypeError, match=f"^{re.escape(message)}$"):
        require(shape, value)

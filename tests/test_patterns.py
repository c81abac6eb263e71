"""Before 3.11.5, Python matches a possessive group wrongly if a try fails halfway through it.

An atomic group is safe, but needs memory for each repeat. So a possessive group is allowed if its
last alternative is `(?!)`, which fails before it has taken any text.
"""

import re
from pathlib import Path

import pytest

UNSAFE = re.compile(r"(?<!\|\(\?!\))\)(?:[*+?]|\{+[\d,]+\}+)\+")


@pytest.mark.parametrize(
    ("pattern", "safe"),
    [("(ab?c)*+", False), ("(ab){1,3}+", False), ("(ab?c|(?!))*+", True), ("(?>(ab)*)c++", True)],
)
def test_unsafe_groups_are_found(pattern, safe):
    assert (UNSAFE.search(pattern) is None) == safe


def test_the_source_has_no_unsafe_group():
    sources = list((Path(__file__).parents[1] / "pyaco").rglob("*.py"))
    assert sources
    assert [file.name for file in sources if UNSAFE.search(file.read_text("utf-8"))] == []

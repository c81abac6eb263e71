"""Reads a topology from a file of directed links."""

import os
import re
from collections.abc import Iterator

from pyaco.errors import InputError
from pyaco.problem.io.files import numbered_lines, read_text
from pyaco.problem.values import located, shown
from pyaco.search.topologies import TOPOLOGY_CHOICES

MAX_CHARACTERS = 16_000_000
_SEPARATORS = re.compile(r"""(?:->|→|[\s,;|"'])+""")
# A spreadsheet's error, such as #N/A or #REF!, is a damaged link and no comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*")
_COLONY = re.compile(r"[-+]?\d{1,18}(?:\.0*)?")
_RECEIVER_HEADINGS = {"to", "receiver", "target", "destination"}


def read_receivers(path: str, mu: int) -> list[list[int]]:
    """For each colony, its receivers in rising order. A link given twice counts once."""
    if not os.path.lexists(os.path.expanduser(path)):  # noqa: PTH111 (it never raises)
        raise InputError(f"topology must be {TOPOLOGY_CHOICES}, and there is no file {path!r}")
    receivers: list[set[int]] = [set() for _ in range(mu)]
    with located(path):
        text = read_text(path)
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"a file of links has at most {MAX_CHARACTERS:,} characters")
        for sender, receiver in _links(text, mu):
            receivers[sender].add(receiver)
        if not any(receivers):
            raise InputError("no links such as '0 1'; for colonies that send nothing, use pir")
    return [sorted(row) for row in receivers]


def _links(text: str, mu: int) -> Iterator[tuple[int, int]]:
    started = receiver_first = False
    for number, line in numbered_lines(text):
        words = [word for word in _SEPARATORS.split(_COMMENT.sub("", line)) if word]
        if not words:
            continue
        if not started and _is_heading(words):
            receiver_first = words[0].lower() in _RECEIVER_HEADINGS
            continue
        started = True
        if len(words) != 2 or not all(map(_COLONY.fullmatch, words)):
            raise InputError(
                f"line {number}: a link is the numbers of a sender and a receiver, such as '0 1', "
                f"not {shown(line)}"
            )
        first, second = (int(word.partition(".")[0]) for word in words)
        for colony in (first, second):
            if not 0 <= colony < mu:
                raise InputError(
                    f"line {number}: there is no colony {colony}; with mu = {mu} they count "
                    f"from 0 to {mu - 1}"
                )
        if first == second:
            raise InputError(f"line {number}: colony {first} cannot send to itself")
        yield (second, first) if receiver_first else (first, second)


def _is_heading(words: list[str]) -> bool:
    """A title or the columns' names. 'O 1' and 'link 0 1' are more likely mistyped links."""
    numbers = [bool(_COLONY.fullmatch(word)) for word in words]
    if len(words) <= 2:
        return not any(numbers) and any(letter.isalpha() for letter in words[0])
    return not all(numbers[:2]) and not all(numbers[-2:]) and not (numbers[0] and numbers[-1])

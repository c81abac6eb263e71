"""Reads a topology from a file of directed links."""

import codecs
import re
from pathlib import Path

from pyaco.errors import InputError
from pyaco.search.topologies import TOPOLOGY_CHOICES

MAX_BYTES = 16 * 2**20
_SEPARATORS = re.compile(r"""(?:-+>|→|[\s,;|"'\ufeff\x1a])+""")
_COLONY = re.compile(r"[-+]?\d{1,18}(?:\.0*)?")
_RECEIVER_HEADINGS = {"to", "receiver", "target", "destination"}


def read_receivers(path: str, mu: int) -> list[list[int]]:
    """For each colony, its receivers in rising order. A link given twice counts once."""
    receivers: list[set[int]] = [set() for _ in range(mu)]
    started = receiver_first = False
    for number, line in enumerate(_read(path).splitlines(), 1):
        words = [word for word in _SEPARATORS.split(line.partition("#")[0]) if word]
        if not words:
            continue
        if not started and _is_heading(words):
            receiver_first = words[0].lower() in _RECEIVER_HEADINGS
            continue
        started = True
        where = f"{path}, line {number}"
        if len(words) != 2 or not all(map(_COLONY.fullmatch, words)):
            raise InputError(
                f"{where}: a link is the numbers of a sender and a receiver, such as '0 1', "
                f"not {line.strip()[:40]!r}"
            )
        ends = [int(word.partition(".")[0]) for word in words]
        sender, receiver = reversed(ends) if receiver_first else ends
        for colony in ends:
            if not 0 <= colony < mu:
                raise InputError(
                    f"{where}: there is no colony {colony}; with mu = {mu} they count from 0 "
                    f"to {mu - 1}"
                )
        if sender == receiver:
            raise InputError(f"{where}: colony {sender} cannot send to itself")
        receivers[sender].add(receiver)
    if not started:
        raise InputError(
            f"{path} holds no links such as '0 1'; for colonies that send nothing, use pir"
        )
    return [sorted(row) for row in receivers]


def _is_heading(words: list[str]) -> bool:
    """A title or the columns' names. A line such as 'O 1' is more likely a mistyped link."""
    if words[0].lstrip("+-")[:1].isdigit():
        return False
    return len(words) > 2 or not _COLONY.fullmatch(words[-1])


def _read(path: str) -> str:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (FileNotFoundError, ValueError):
        raise InputError(
            f"topology must be {TOPOLOGY_CHOICES}, and there is no file {path!r}"
        ) from None
    except OSError as error:
        raise InputError(f"cannot read the links in {path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is too large: a file of links has at most {MAX_BYTES >> 20} MiB")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # Only digits matter, so the code page of a comment does not.
    return data.decode("utf-16" if wide else "utf-8", errors="replace")

"""The lines of a stream, each as soon as it is complete."""

import codecs
import io
import itertools
from collections.abc import Iterator

from pyaco.errors import InputError

MAX_LINE_CHARACTERS = 2**26

_SKIP_CHARACTERS = 2**20
_UNDECODABLE = "\ufffd"


def input_lines(
    stream: io.BufferedReader, limit: int = MAX_LINE_CHARACTERS
) -> Iterator[tuple[int, str | InputError]]:
    """Each line that is not blank, or what is wrong with it, and its number from 1."""
    # Windows PowerShell redirects text as UTF-16 with a mark.
    wide = stream.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    # The mark might instead be the start of a damaged line, but then no zero byte follows.
    encoding = "utf-16" if wide and 0 in stream.peek(4)[2:4] else "utf-8"
    with io.TextIOWrapper(stream, encoding, errors="replace", newline="\n") as text:
        for number in itertools.count(1):
            line = text.readline(limit + 1)
            if not line:
                return
            if len(line) > limit and not line.endswith("\n"):
                while line and not line.endswith("\n"):
                    line = text.readline(_SKIP_CHARACTERS)
                yield number, InputError(f"it is longer than the limit of {limit:,} characters")
            elif _UNDECODABLE in line:
                yield number, InputError(f"it is not {encoding.upper()} text")
            # Joined files have marks in the middle, and DOS tools end a file with Ctrl-Z.
            elif line := line.strip().strip("\ufeff\x1a"):
                yield number, line

"""The dialogue of `track` and `orchestrate --changes -`: one line out for each line in."""

import codecs
import io
import itertools
import json
import sys
from collections.abc import AsyncIterator, Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress

from pyaco.cli import terminal
from pyaco.errors import InputError
from pyaco.model.problem import CityId
from pyaco.model.values import finite_or_none, named_arc
from pyaco.system.stopping import in_background

MAX_LINE_CHARACTERS = 2**26

_SKIP_CHARACTERS = 2**20
_UNDECODABLE = "\ufffd"


class Dialogue:
    """Takes changes from standard input, and answers each with a line of JSON."""

    def __init__(self, *, repeatable: bool = True, warn_of_closed_arcs: bool = False) -> None:
        self._repeatable, self._warn = repeatable, warn_of_closed_arcs
        self._lines = _standard_input()
        self._number = 0
        self.closed_arcs: Sequence[tuple[CityId, CityId]] = ()
        """Those of the last answer."""

    def changes(
        self, waiting: Callable[[], AbstractContextManager[None]]
    ) -> Iterator[str | InputError]:
        """Each line, or what is wrong with it. `waiting` surrounds each wait for input."""
        while True:
            with waiting():
                line = next(self._lines, None)
            if line is None:
                return
            self._number, text = line
            yield text

    async def async_changes(self) -> AsyncIterator[str | InputError]:
        """As `changes`, without holding up the event loop."""
        import asyncio

        loop, arrived = asyncio.get_running_loop(), asyncio.Event()

        def wake(_: object) -> None:
            with suppress(RuntimeError):  # The run has ended.
                loop.call_soon_threadsafe(arrived.set)

        while True:
            arrived.clear()
            reading = in_background(lambda: next(self._lines, None))
            reading.add_done_callback(wake)
            await arrived.wait()
            if (line := reading.result()) is None:
                return
            self._number, text = line
            yield text

    def answer(
        self,
        length: float,
        tour: Sequence[CityId],
        closed_arcs: Sequence[tuple[CityId, CityId]] = (),
        further: Mapping[str, object] | None = None,
        *,
        error: str | None = None,
        interrupted: bool = False,
    ) -> None:
        """A bad line gets one too, or a program that waits for each answer would hang."""
        line: dict[str, object] = {"length": finite_or_none(length), "tour": tour}
        line |= {"line": self._number, **(further or {})}
        if not self._repeatable:
            line["repeatable"] = False
        if closed_arcs:
            line["closed_arcs"] = closed_arcs
        if error:
            terminal.say(f"pyaco: skipped line {self._number}: {error}")
            line["error"] = f"line {self._number}: {error}"
        if interrupted:
            line["interrupted"] = True
        if self._warn and closed_arcs and not self.closed_arcs:
            where = f"after line {self._number}" if self._number else "at the start"
            terminal.say(
                f"pyaco: {where} the tour needs a closed arc ({named_arc(closed_arcs[0])})"
            )
        self.closed_arcs = closed_arcs
        terminal.show(json.dumps(line))


def _standard_input() -> Iterator[tuple[int, str | InputError]]:
    if sys.stdin is not None:
        with open(sys.stdin.fileno(), "rb", closefd=False) as stream:
            yield from input_lines(stream)


def input_lines(
    stream: io.BufferedReader, limit: int = MAX_LINE_CHARACTERS
) -> Iterator[tuple[int, str | InputError]]:
    """Each line that is not blank, once it is complete, or its fault; with its number from 1."""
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

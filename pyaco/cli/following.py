"""What `orchestrate --changes -` does: one line of output for each line of input."""

import asyncio
import json
import math
import sys
import threading
from collections.abc import AsyncIterator, Iterator
from contextlib import suppress
from typing import Any

import typer

from pyaco.cli import terminal
from pyaco.cli.engines import in_workers
from pyaco.cli.input_lines import input_lines
from pyaco.cli.searching import check_output, save
from pyaco.cli.signals import StopSignals
from pyaco.cluster.live import Answer
from pyaco.errors import InputError, RunError
from pyaco.problem.instances import load_instance
from pyaco.search.settings import Settings

_Line = tuple[int, str | InputError]


def follow_input(
    instance: str,
    reading: dict[str, Any],
    settings: Settings,
    arrangement: dict[str, Any],
    out: str | None,
) -> None:
    check_output(instance, settings, out)
    problem = load_instance(instance, **reading)
    dialogue = _Dialogue(arrangement["pace"] == "free" or arrangement["seconds"] is not None)
    engine = in_workers(
        settings=settings, changes=dialogue.changes(), on_tour=dialogue.answer, **arrangement
    )
    with StopSignals() as signals:
        result = engine(problem, None, signals)
        try:
            if out is not None:
                save(result, out)
        finally:
            if signals.status:
                terminal.say("pyaco: interrupted")
            if signals.status and result.environments:
                last = result.environments[-1]
                dialogue.show(last.best_length, last.best_tour, interrupted=True)
    if dialogue.closed_arc and not signals.status:
        raise RunError(f"the last tour needs a closed arc ({dialogue.closed_arc})")
    raise typer.Exit(signals.status)


class _Dialogue:
    def __init__(self, free: bool) -> None:
        self.closed_arc = ""
        self._line = 0
        self._caveat = {"repeatable": False} if free else {}

    async def changes(self) -> AsyncIterator[str | InputError]:
        if sys.stdin is None:
            return
        lines = _lines()
        while line := await _next_on_a_thread(lines):
            self._line, text = line
            yield text

    def answer(self, answer: Answer) -> None:
        extra: dict[str, object] = {}
        if answer.closed_arcs:
            extra["closed_arcs"] = answer.closed_arcs
        self.closed_arc = "{} to {}".format(*answer.closed_arcs[0]) if answer.closed_arcs else ""
        if answer.error:
            terminal.say(f"pyaco: skipped line {self._line}: {answer.error}")
            extra["error"] = f"line {self._line}: {answer.error}"
        self.show(answer.length, answer.tour, **extra)

    def show(self, length: float, tour: object, **extra: object) -> None:
        line = {"length": length if length < math.inf else None, "tour": tour, "line": self._line}
        terminal.show(json.dumps(line | self._caveat | extra))


def _lines() -> Iterator[_Line]:
    with open(sys.stdin.fileno(), "rb", closefd=False) as stream:
        yield from input_lines(stream)


async def _next_on_a_thread(lines: Iterator[_Line]) -> _Line | None:
    """Not on an executor's, which Python would wait for at exit."""
    loop = asyncio.get_running_loop()
    outcome: asyncio.Queue[_Line | OSError | None] = asyncio.Queue()

    def read() -> None:
        line: _Line | OSError | None
        try:
            line = next(lines, None)
        except OSError as error:
            line = error
        with suppress(RuntimeError):  # The run has ended.
            loop.call_soon_threadsafe(outcome.put_nowait, line)

    threading.Thread(target=read, daemon=True).start()
    if isinstance(line := await outcome.get(), OSError):
        raise line
    return line

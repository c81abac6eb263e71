"""What `track` does: one line of output for each line of input."""

import json
import sys
import time
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

import typer

from pyaco.cli import terminal
from pyaco.cli.input_lines import input_lines
from pyaco.cli.signals import StopSignals
from pyaco.cli.tour_output import load_for_output, save_tour
from pyaco.errors import InputError, RunError
from pyaco.search.solving.closed_arcs import explain_closed_arcs
from pyaco.search.solving.solution import Solution
from pyaco.search.solving.tracker import WAIT_SECONDS, Tracker


class _SignalledError(Exception):
    """Breaks a wait. It is raised only where nothing is half done."""


def track_input(
    instance: str,
    reading: dict[str, Any],
    seconds: float,
    options: dict[str, Any],
    outs: Sequence[str],
) -> None:
    WAIT_SECONDS.check("seconds", seconds)
    problem = load_for_output(instance, outs, **reading)
    began = time.perf_counter()
    with StopSignals() as signals, Tracker(problem, **options) as tracker:
        # While it is held, the first change would have to copy the costs.
        del problem
        dialogue = _Dialogue(tracker, seconds, signals)
        try:
            dialogue.hold(began)
        finally:
            tracker.close()
            if outs:
                save_tour(tracker.best(), tracker.problem, outs)
    if signals.status:
        raise typer.Exit(signals.status)
    if dialogue.last is not None and dialogue.last.closed_arcs:
        ends = options["start"], options["end"]
        raise RunError(explain_closed_arcs(dialogue.last, tracker.problem, *ends))


class _Dialogue:
    def __init__(self, tracker: Tracker, seconds: float, signals: StopSignals) -> None:
        self._tracker, self._seconds, self._signals = tracker, seconds, signals
        self._line = 0
        self.last: Solution | None = None

    def hold(self, began: float) -> None:
        try:
            self._answer(began + self._seconds)
            for number, text in self._lines():
                self._line = number
                self._take(text)
        except _SignalledError:
            self._tracker.close()
            terminal.say("pyaco: interrupted")
            self._show(self._tracker.best(), interrupted=True)

    def _lines(self) -> Iterator[tuple[int, str | InputError]]:
        if sys.stdin is None:
            return
        with open(sys.stdin.fileno(), "rb", closefd=False) as stream:
            lines = input_lines(stream)
            while True:
                with self._signals.calling(_break_wait):
                    line = next(lines, None)
                if line is None:
                    return
                yield line

    def _take(self, text: str | InputError) -> None:
        due = time.perf_counter() + self._seconds
        try:
            if isinstance(text, InputError):
                raise text
            self._tracker.apply(text)
        except InputError as error:
            terminal.say(f"pyaco: skipped line {self._line}: {error}")
            # A program that waits for each answer would hang if a bad line had none.
            self._show(self._tracker.best(), error=f"line {self._line}: {error}")
        else:
            self._answer(due)

    def _answer(self, due: float) -> None:
        with self._signals.calling(_break_wait):
            best = self._tracker.best(max(due - time.perf_counter(), 0))
        self._show(best)

    def _show(self, best: Solution, **extra: object) -> None:
        if best.closed_arcs and not (self.last and self.last.closed_arcs):
            origin, destination = best.closed_arcs[0]
            where = f"after line {self._line}" if self._line else "at the start"
            terminal.say(f"pyaco: {where} the tour needs a closed arc ({origin} to {destination})")
        self.last = best
        whole = best.to_dict()
        answer = {"length": whole["length"], "tour": whole["tour"], "line": self._line}
        if best.closed_arcs:
            answer["closed_arcs"] = whole["closed_arcs"]
        terminal.show(json.dumps(answer | extra))


def _break_wait() -> NoReturn:
    raise _SignalledError

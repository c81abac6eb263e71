"""What `experiment` shows before, during and after a sweep."""

import shlex
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

import typer

from pyaco.cli import INTERRUPTED, terminal
from pyaco.cli.messages import show_log
from pyaco.cli.progress import Frame, live_display
from pyaco.cli.signals import StopSignals
from pyaco.cli.summary import duration
from pyaco.errors import RunError
from pyaco.problem.values import counted
from pyaco.study.plan import Plan
from pyaco.study.pools.choice import PoolChoice
from pyaco.study.progress import SweepProgress
from pyaco.study.store.failures import FAILURES
from pyaco.study.store.table import TABLE
from pyaco.study.sweep import rehearse, sweep

_FIRST_LINE_SECONDS = 5
_LINE_SECONDS = 60


def show_outlook(plan: Plan, out: str | None, choice: PoolChoice, mix_versions: bool) -> None:
    terminal.show(_outlook(plan.name, rehearse(plan, out, choice, mix_versions)))


def run_sweep(plan: Plan, out: str, choice: PoolChoice, mix_versions: bool) -> None:
    show_log()
    with StopSignals() as signals, ExitStack() as stack:
        display, finished = _Display(plan.name, stack), False
        with suppress(KeyboardInterrupt), signals.calling(_interrupt):
            sweep(plan, out, choice, mix_versions, display.update)
            finished = True
    state = display.state
    if state is None or not finished:
        saved = f" with {_tally(state)}" if state else ""
        terminal.say(f"pyaco: interrupted{saved}; the same command does the rest")
        raise typer.Exit(signals.status or INTERRUPTED)
    took = f", after {duration(state.seconds)}" if state.seconds else ""
    terminal.show(terminal.printable(f"{Path(out, TABLE)}: {_tally(state)}{took}."))
    if state.failed:
        raise RunError(
            f"{counted(state.failed, 'run')} failed, as {Path(out, FAILURES)} tells; "
            "the same command tries again"
        )
    terminal.show(terminal.printable(f"For tables and figures: pyaco report {shlex.quote(out)}"))


def _interrupt() -> None:
    raise KeyboardInterrupt


class _Display:
    """A bar on a terminal. A log gets a line now and then, since a sweep can take days."""

    def __init__(self, name: str, stack: ExitStack) -> None:
        self.state: SweepProgress | None = None
        self._name, self._stack = name, stack
        self._draw: Callable[[SweepProgress], None] | None = None
        self._next_line: float = _FIRST_LINE_SECONDS

    def update(self, state: SweepProgress) -> None:
        if self.state is None:
            terminal.say(_outlook(self._name, state))
            self._draw = self._stack.enter_context(live_display(_frame))
        self.state = state
        if self._draw:
            self._draw(state)
        elif state.seconds >= self._next_line:
            self._next_line = state.seconds + min(state.seconds, _LINE_SECONDS)
            terminal.say(f"{_tally(state)}; {_pace(state).strip()}")


def _outlook(name: str, state: SweepProgress) -> str:
    size = f"{counted(state.cells, 'cell')} × {counted(state.runs // state.cells, 'seed')}"
    saved = f", {state.saved:,} already saved" if state.saved else ""
    work = f"About {duration(state.seconds_left)} on {counted(state.cores, 'core')}"
    return (
        f"{terminal.printable(name)}: {size} = {counted(state.runs, 'run')}{saved}. "
        f"{work if state.left else 'Nothing is left to do'}."
    )


def _frame(state: SweepProgress) -> Frame:
    return Frame(state.share_done, _pace(state), _tally(state))


def _pace(state: SweepProgress) -> str:
    left = f", about {duration(state.seconds_left)} left" if state.seconds_left else ""
    return f"{int(100 * state.share_done):3}%{left}"


def _tally(state: SweepProgress) -> str:
    failed = f", {state.failed:,} failed" if state.failed else ""
    return f"{state.saved:,} of {counted(state.runs, 'run')} saved{failed}"

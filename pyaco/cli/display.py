"""Lengths and times for a person, and the live display of a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

_State = TypeVar("_State")


def length(value: float) -> str:
    """A whole length in full, and any other to about six digits."""
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.1f}" if value >= 10_000 else f"{value:#,.6g}"


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s"
    hours, minutes = divmod(int(seconds) // 60, 60)
    return f"{hours:,} h {minutes} min" if hours else f"{minutes} min {int(seconds) % 60} s"


class ProgressLine(NamedTuple):
    share_done: float
    beside_bar: str
    below_bar: str


@contextmanager
def live_display(
    draw: Callable[[_State], ProgressLine],
) -> Iterator[Callable[[_State], None] | None]:
    """Gives the callback that feeds the display, and wipes the display at the end."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console, Group
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    def update(state: _State) -> None:
        line = draw(state)
        bar = Table.grid(padding=(0, 1))
        bar.add_row(ProgressBar(1, line.share_done, 40), Text(line.beside_bar))
        live.update(Group(bar, Text(line.below_bar)))

    console = Console(stderr=True)
    with Live(
        Text("Starting"),
        console=console,
        transient=True,
        refresh_per_second=8,
        redirect_stdout=False,
    ) as live:
        yield update

"""The live display, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple, TypeVar

from pyaco.cli.summary import duration, length
from pyaco.search.result import Progress

_State = TypeVar("_State")


class Frame(NamedTuple):
    share_done: float
    beside_bar: str
    below_bar: str


@contextmanager
def live_display(draw: Callable[[_State], Frame]) -> Iterator[Callable[[_State], None] | None]:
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
        frame = draw(state)
        bar = Table.grid(padding=(0, 1))
        bar.add_row(ProgressBar(1, frame.share_done, 40), Text(frame.beside_bar))
        live.update(Group(bar, Text(frame.below_bar)))

    console = Console(stderr=True)
    with Live(
        Text("Starting"),
        console=console,
        transient=True,
        refresh_per_second=8,
        redirect_stdout=False,
    ) as live:
        yield update


def run_frame(progress: Progress) -> Frame:
    # Environments that are timed by the clock may take any number of iterations.
    progress = replace(progress, iterations=max(progress.iteration, progress.iterations))
    return Frame(progress.iteration / progress.iterations, _pace(progress), _state(progress))


def _pace(progress: Progress) -> str:
    left = progress.seconds_left
    share = f"{100 * progress.iteration // progress.iterations:3}%"
    # The first iterations are far slower than the rest, so an estimate from them would alarm.
    too_early = 50 * progress.iteration < progress.iterations and progress.seconds < 10
    return share if left is None or too_early else f"{share}  {duration(left)} left"


def _state(progress: Progress) -> str:
    best = "-" if progress.best_length is None else length(progress.best_length)
    return (
        f"environment {progress.environment}/{progress.environments}  "
        f"iteration {progress.iteration:,}/{progress.iterations:,}  "
        f"best {best}  migrations {progress.migrations:,}"
    )

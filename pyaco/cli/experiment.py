"""The command `experiment`."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pyaco.cli import terminal
from pyaco.cli.display import ProgressLine, duration, live_display
from pyaco.cli.options import option
from pyaco.errors import INTERRUPTED, InputError, RunError
from pyaco.system.signals import TerminationSignals

if TYPE_CHECKING:
    from pyaco.study.plan import ExperimentPlan
    from pyaco.study.pool_choice import PoolChoice
    from pyaco.study.sweep import SweepProgress

_FIRST_LINE_SECONDS = 5
_LINE_SECONDS = 60

PlanArgument = Annotated[
    str | None,
    typer.Argument(metavar="PLAN", help="A TOML file, or the name of a built-in plan (--list)."),
]
FolderOption = Annotated[str | None, option("--out", "DIR", "The folder for the results.")]
RunsOption = Annotated[int | None, option("--runs", "N", "Take N seeds instead of the plan's.")]
InstanceOption = Annotated[
    list[str] | None,
    option("--instance", "INSTANCE", "Take this instead of the plan's. May be repeated."),
]
SetOption = Annotated[
    list[str] | None,
    option("--set", "KEY=VALUE", "Replace a key of the plan, as in mu=4,8. May be repeated."),
]
WorkersOption = Annotated[
    int | None,
    option("--workers", "N", "Local workers, each with one run. By default the usable cores."),
]
SchedulerOption = Annotated[
    str | None,
    option(
        "--scheduler",
        "ADDRESS",
        "Use your own Dask scheduler. Its machines need this version of pyaco, and no files.",
    ),
]
PatienceOption = Annotated[
    float | None,
    option("--patience", "SECONDS", "Wait this long for that scheduler, and for a worker (10)."),
]
DashboardOption = Annotated[
    int | None,
    option("--dashboard", "PORT", "Serve the local cluster's dashboard on 127.0.0.1. Needs Bokeh."),
]
MixOption = Annotated[
    bool, typer.Option("--mix-versions", help="Add to the runs of another version of pyaco.")
]
DryRunOption = Annotated[
    bool, typer.Option("--dry-run", help="Check the plan and estimate its time, then stop.")
]
ListOption = Annotated[bool, typer.Option("--list", help="List the built-in plans.")]
ShowOption = Annotated[
    bool, typer.Option("--show", help="Print the plan, to save it and change a line.")
]


def experiment(
    plan: PlanArgument = None,
    *,
    out: FolderOption = None,
    runs: RunsOption = None,
    instance: InstanceOption = None,
    assignments: SetOption = None,
    dry_run: DryRunOption = False,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    patience: PatienceOption = None,
    dashboard: DashboardOption = None,
    mix_versions: MixOption = False,
    list_plans: ListOption = False,
    show: ShowOption = False,
) -> None:
    """Run a grid of settings, each with several seeds, on all cores or on a Dask cluster.

    DIR/runs.csv gets a row as each run finishes. After an interruption, or with a plan that has
    grown, the same command does only what is missing.

    Try: pyaco experiment demo --out demo, then pyaco report demo
    """
    from pyaco.study.plan import built_in_plans, parse_assignments, plan_text, read_plan

    if list_plans:
        plans = built_in_plans()
        width = max(map(len, plans))
        for name, text in plans.items():
            terminal.show(f"{name:<{width}}  {text.splitlines()[0].removeprefix('# ')}")
        return
    if plan is None:
        raise InputError(f"name a plan: a TOML file, or one of {', '.join(built_in_plans())}")
    overrides = parse_assignments(assignments or [])
    overrides |= {} if runs is None else {"runs": runs}
    overrides |= {"instance": instance} if instance else {}
    if show:
        if overrides:
            raise InputError("--show prints a plan as it is written; save it, and change it there")
        lines = plan_text(plan).expandtabs().splitlines()
        terminal.show("\n".join(map(terminal.printable, lines)))
        return

    from pyaco.study.pool_choice import PoolChoice
    from pyaco.study.sweep import preview_sweep

    checked = read_plan(plan, overrides)
    choice = PoolChoice(workers, scheduler, patience, dashboard)
    if dry_run:
        terminal.show(_estimate(checked.name, preview_sweep(checked, out, choice, mix_versions)))
    elif out is None:
        raise InputError("name a folder for the results with --out DIR")
    else:
        _run_sweep(checked, out, choice, mix_versions)


def _run_sweep(plan: "ExperimentPlan", out: str, choice: "PoolChoice", mix_versions: bool) -> None:
    import shlex

    from pyaco.model.values import counted
    from pyaco.study.folder import FAILURES
    from pyaco.study.runs_csv import TABLE
    from pyaco.study.sweep import sweep

    terminal.show_log()
    with TerminationSignals() as signals, ExitStack() as stack:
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

    def update(self, state: "SweepProgress") -> None:
        if self.state is None:
            terminal.say(_estimate(self._name, state))
            self._draw = self._stack.enter_context(live_display(_progress_line))
        self.state = state
        if self._draw:
            self._draw(state)
        elif state.seconds >= self._next_line:
            self._next_line = state.seconds + min(state.seconds, _LINE_SECONDS)
            terminal.say(f"{_tally(state)}; {_pace(state).strip()}")


def _estimate(name: str, state: "SweepProgress") -> str:
    from pyaco.model.values import counted

    size = f"{counted(state.cells, 'cell')} × {counted(state.runs // state.cells, 'seed')}"
    saved = f", {state.saved:,} already saved" if state.saved else ""
    work = f"About {duration(state.seconds_left)} on {counted(state.cores, 'core')}"
    return (
        f"{terminal.printable(name)}: {size} = {counted(state.runs, 'run')}{saved}. "
        f"{work if state.left else 'Nothing is left to do'}."
    )


def _progress_line(state: "SweepProgress") -> ProgressLine:
    return ProgressLine(state.share_done, _pace(state), _tally(state))


def _pace(state: "SweepProgress") -> str:
    left = f", about {duration(state.seconds_left)} left" if state.seconds_left else ""
    return f"{int(100 * state.share_done):3}%{left}"


def _tally(state: "SweepProgress") -> str:
    from pyaco.model.values import counted

    failed = f", {state.failed:,} failed" if state.failed else ""
    return f"{state.saved:,} of {counted(state.runs, 'run')} saved{failed}"

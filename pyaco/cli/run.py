"""The command `run`, and the progress and summary that `orchestrate` shows too."""

import math
import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

import typer

from pyaco.cli import terminal
from pyaco.cli.display import ProgressLine, duration, length, live_display
from pyaco.cli.options import (
    InstanceArgument,
    JsonOption,
    OutOption,
    ThreadsOption,
    given_settings,
    with_reading,
    with_settings,
)
from pyaco.colonies.settings import DEFAULT_INSTANCE, Settings, exchange_names, shown_values
from pyaco.system.signals import TerminationSignals

if TYPE_CHECKING:
    from pyaco.colonies.job import Job
    from pyaco.colonies.result import Progress, Result

OnProgress: TypeAlias = "Callable[[Progress], None] | None"

_MAX_ROWS = 20
_RULES = ("on_migrant", "algorithm", "q0", "restart", "on_change")
_HEADINGS = ("environment", "cities", "best length", "offline performance", "migrations")


@with_reading
@with_settings()
def run(
    instance: InstanceArgument = DEFAULT_INSTANCE,
    *,
    context: typer.Context,
    threads: ThreadsOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
    reading: dict[str, Any],
    **options: Any,
) -> None:
    """Search a changing problem with μ ant colonies in one process, on threads.

    The result is that of 'pyaco orchestrate' with the same options, to the last bit.
    """
    from pyaco.colonies.run import run as run_in_process

    def search(job: "Job", on_progress: OnProgress, signals: TerminationSignals) -> "Result":
        stop = threading.Event()
        with signals.calling(stop.set):
            return run_in_process(job, threads=threads, on_progress=on_progress, stop=stop)

    search_and_show(search, instance, reading, given_settings(context, options), out, as_json)


def search_and_show(
    search: "Callable[[Job, OnProgress, TerminationSignals], Result]",
    instance: str,
    reading: dict[str, Any],
    settings: Settings,
    out: str | None,
    as_json: bool,
) -> None:
    """`search` must end early on a signal."""
    import json

    from pyaco.cli.output import check_run_output, save_run
    from pyaco.colonies.job import Job
    from pyaco.io.problems.instances import load_instance

    check_run_output(instance, settings, out)
    job = Job.prepare(load_instance(instance, **reading) if reading else instance, settings)
    with TerminationSignals() as signals:
        with live_display(_progress_line) as on_progress:
            result = search(job, on_progress, signals)
        # Saving and printing can each fail, and neither may prevent the other.
        try:
            if out is not None:
                save_run(result, out)
        finally:
            if result.interrupted:
                terminal.say("pyaco: interrupted")
            terminal.show(
                json.dumps(result.to_dict())
                if as_json
                else _summary(result, job.problem.description)
            )
    if not signals.status:
        job.check_tours(result)
    raise typer.Exit(signals.status)


def _progress_line(progress: "Progress") -> ProgressLine:
    # Environments that are timed by the clock may take any number of iterations.
    progress = replace(progress, iterations=max(progress.iteration, progress.iterations))
    return ProgressLine(progress.iteration / progress.iterations, _pace(progress), _state(progress))


def _pace(progress: "Progress") -> str:
    left = progress.seconds_left
    share = f"{100 * progress.iteration // progress.iterations:3}%"
    # The first iterations are far slower than the rest, so an estimate from them would alarm.
    too_early = 50 * progress.iteration < progress.iterations and progress.seconds < 10
    return share if left is None or too_early else f"{share}  {duration(left)} left"


def _state(progress: "Progress") -> str:
    best = "-" if progress.best_length is None else length(progress.best_length)
    return (
        f"environment {progress.environment}/{progress.environments}  "
        f"iteration {progress.iteration:,}/{progress.iterations:,}  "
        f"best {best}  migrations {progress.migrations:,}"
    )


def _summary(result: "Result", description: str) -> str:
    """Rounded, for a person. `--json` has the numbers in full."""
    from pyaco.model.values import counted

    if result.offline_performance is None:
        return f"{_title(result)}\n\nStopped before the first iteration, so there is no tour yet."
    lines = [_title(result), "", *_table(result), ""]
    if description:
        lines.append(terminal.printable(f"Read                 {description}"))
    lines.append(f"Offline performance  {length(result.offline_performance)}")
    if (robustness := result.robustness) is not None:
        lines.append(f"Robustness           {robustness:.4f}")
    for name, curve in (("Total diversity", result.diversity), ("λ-branching", result.branching)):
        if curve:
            mean = math.fsum(value for _, value in curve) / len(curve)
            lines.append(f"{name:<21}{mean:.4f} on average")
    searched = f"{counted(result.iterations, 'iteration')} in {duration(result.search_seconds)}"
    lines.append(f"Search               {searched}")
    if result.resumed_from_iteration:
        lines.append(f"Resumed              from iteration {result.resumed_from_iteration:,}")
    if not result.repeatable:
        lines.append("At free pace the result depends on timing, so it is not repeatable.")
    if any(math.isinf(environment.best_length) for environment in result.environments):
        lines.append("Where the best length is inf, every tour found uses a closed arc.")
    if result.interrupted:
        last = result.environments[-1]
        where = f"environment {len(result.environments)} of {result.settings.environments}"
        lines.append(f"Best so far          {length(last.best_length)} in {where}, by this tour:")
        lines.append(terminal.printable(", ".join(map(str, last.best_tour))))
    return "\n".join(lines)


def _title(result: "Result") -> str:
    settings = result.settings
    colonies = "1 colony" if settings.mu == 1 else f"{settings.mu} colonies"
    changes = f"magnitude {settings.magnitude:g}"
    if settings.changes is not None:
        changes = f"changes from {settings.changes}"
    values, usual = shown_values(settings), vars(Settings())
    names = exchange_names(settings)
    names += [name for name in _RULES if getattr(settings, name) != usual[name]]
    rules = ", ".join(f"{name.replace('_', ' ')} {values[name]}" for name in names)
    return terminal.printable(f"{result.instance}: {colonies}, {rules}, {changes}")


def _table(result: "Result") -> list[str]:
    from bisect import bisect_left

    ends = [environment.last_iteration for environment in result.environments]
    migrations = Counter(bisect_left(ends, each.iteration) for each in result.migrations)
    rows = [
        (
            f"{index + 1}",
            f"{len(environment.cities):,}",
            length(environment.best_length),
            length(environment.offline_performance),
            f"{migrations[index]:,}",
        )
        for index, environment in enumerate(result.environments)
    ]
    if len(rows) > _MAX_ROWS:
        rows[_MAX_ROWS // 2 : -_MAX_ROWS // 2 + 1] = [("...",) * 5]
    widths = [max(map(len, column)) for column in zip(_HEADINGS, *rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in (_HEADINGS, *rows)]

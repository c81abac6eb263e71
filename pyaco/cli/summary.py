"""A result as plain text for a person. `--json` has the unrounded numbers."""

import math
from bisect import bisect_left
from collections import Counter

from pyaco.cli.terminal import printable
from pyaco.problem.values import counted
from pyaco.search.result import Result

_MAX_ROWS = 20
_HEADINGS = ("environment", "cities", "best length", "offline performance", "migrations")


def summary(result: Result, description: str = "") -> str:
    if result.offline_performance is None:
        return f"{_title(result)}\n\nStopped before the first iteration, so there is no tour yet."
    lines = [_title(result), "", *_table(result), ""]
    if description:
        lines.append(printable(f"Read                 {description}"))
    lines.append(f"Offline performance  {length(result.offline_performance)}")
    if result.diversity:
        mean = math.fsum(value for _, value in result.diversity) / len(result.diversity)
        lines.append(f"Total diversity      {mean:.4f} on average")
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
        lines.append(printable(", ".join(map(str, last.best_tour))))
    return "\n".join(lines)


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


def _title(result: Result) -> str:
    settings = result.settings
    colonies = "1 colony" if settings.mu == 1 else f"{settings.mu} colonies"
    changes = f"magnitude {settings.magnitude:g}"
    if settings.changes is not None:
        changes = f"changes from {settings.changes}"
    return printable(
        f"{result.instance}: {colonies}, topology {settings.topology}, "
        f"schedule {settings.schedule}, {changes}"
    )


def _table(result: Result) -> list[str]:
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

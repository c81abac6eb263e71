"""A run's tables and figures as files."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from pyaco.report.drawing import Picture, picture
from pyaco.report.run.plots import plot_best_lengths, plot_diversity, plot_tour
from pyaco.report.run.series import crossings, migrations_by_environment
from pyaco.report.run.topology_plot import plot_migrations
from pyaco.report.tables import Column, Entry, Table
from pyaco.report.wording import heading, number
from pyaco.search.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SQUARE, _WIDE = (5.0, 5.0), (7.2, 3.2)


def run_files(result: Result) -> dict[str, bytes]:
    if not result.environments:
        return {}

    def figure(name: str, inches: tuple[float, float], plot: Callable[..., Axes]) -> Picture:
        return picture(name, "", inches, lambda drawn: plot(result, ax=drawn.subplots()))

    parts: list[Table | Picture] = [
        environments_table(result),
        figure("tour", _SQUARE, plot_tour),
        figure("best-lengths", _WIDE, plot_best_lengths),
    ]
    if result.diversity:
        parts.append(figure("diversity", _WIDE, plot_diversity))
    if result.links:
        parts.append(figure("migrations", _SQUARE, plot_migrations))
    if result.migrations:
        parts.append(links_table(result))
    return {name: data for part in parts for name, data in part.files().items()}


def environments_table(result: Result) -> Table:
    migrations = migrations_by_environment(result)
    records = [
        {
            "environment": index + 1,
            "last_iteration": each.last_iteration,
            "cities": len(each.cities),
            "added": len(each.added),
            "removed": len(each.removed),
            "best_length": each.best_length,
            "offline_performance": each.offline_performance,
            "migrations": migrations[index],
        }
        for index, each in enumerate(result.environments)
    ]
    return _table("environments", "Environments", records)


def links_table(result: Result) -> Table:
    """Only links that a migration crossed, the busiest first."""
    counts = sorted(crossings(result).items(), key=lambda item: (-item[1], item[0]))
    records: list[dict[str, float]] = [
        {"sender": sender, "receiver": receiver, "migrations": crossed}
        for (sender, receiver), crossed in counts
    ]
    return _table("links", "Accepted migrations by link", records)


def _table(name: str, title: str, records: Sequence[dict[str, float]]) -> Table:
    columns = [Column(heading(key)) for key in records[0]]
    rows = [[Entry(number(value)) for value in record.values()] for record in records]
    return Table(name, title, "", columns, [rows], records)

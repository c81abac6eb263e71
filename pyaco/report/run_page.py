"""The report of a saved run: the page that replays it, and its tables and figures as files."""

from __future__ import annotations

import itertools
import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from pyaco.colonies.result import Result, shortest_held
from pyaco.colonies.settings import exchange_names, shown_values
from pyaco.model.values import counted
from pyaco.report.drawing import COLOURS, RenderedFigure, render_figure
from pyaco.report.formatting import describe, heading, label, long_heading, number, render
from pyaco.report.run_plots import (
    CIRCLE_COLONIES,
    length_range,
    migrations_by_link,
    plot_best_lengths,
    plot_branching,
    plot_diversity,
    plot_migrations,
    plot_tour,
    thinned,
)
from pyaco.report.run_projection import project_run
from pyaco.report.tables import Column, Entry, ReportTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAP_UNITS = 20_000
_LISTED_LINKS = 256

_SQUARE, _WIDE = (5.0, 5.0), (7.2, 3.2)


def run_page(result: Result, offline_error: float | None = None) -> bytes:
    settings = shown_values(result.settings)
    exchange = exchange_names(result.settings)
    changes = "magnitude" if result.settings.changes is None else "changes"
    colonies = counted(result.settings.mu, "colony", "colonies")
    links = _links_table(result) if result.migrations else None
    if links and len(links.records) > _LISTED_LINKS:
        note = f"The busiest {_LISTED_LINKS} of {len(links.records):,}."
        links = replace(links, note=note, blocks=[links.blocks[0][:_LISTED_LINKS]])
    return render(
        "run.html",
        title=label(result.instance),
        subtitle=f"{colonies}, {describe(settings, (*exchange, changes))}",
        facts={
            "Offline performance": number(result.offline_performance),
            **_metrics(result, offline_error),
            "Environments": number(len(result.environments)),
            "Iterations": number(result.iterations),
            "Accepted migrations": number(len(result.migrations)),
            "Search time": f"{result.search_seconds:,.1f} s",
        },
        notices=_notices(result),
        settings={long_heading(name): label(value) for name, value in settings.items()},
        environments=_environments_table(result) if result.environments else None,
        links=links,
        run=_replay(result) if result.environments else None,
        exact=result.repeatable,
        version=label(result.version),
    )


def _metrics(result: Result, offline_error: float | None) -> dict[str, str]:
    """Those that the run has."""
    metrics = {} if offline_error is None else {"Offline error": f"{offline_error:.2%}"}
    if (robustness := result.robustness) is not None:
        metrics["Robustness"] = f"{robustness:.4f}"
    if result.branching:
        metrics["Mean λ-branching"] = f"{fmean(value for _, value in result.branching):.3f}"
    return metrics


def _notices(result: Result) -> list[str]:
    notices = []
    if not result.environments:
        notices.append("This run was stopped before its first iteration, so it has no tour.")
    elif result.interrupted:
        notices.append(
            f"This run was interrupted after {counted(result.iterations, 'iteration')}, in "
            f"environment {len(result.environments):,}. Its figures cover only that part."
        )
    if not result.repeatable:
        notices.append("At free pace the result depends on timing, so it is not repeatable.")
    if any(math.isinf(each.best_length) for each in result.environments):
        notices.append(
            "Where the best length is inf, every tour found uses a closed arc. In the curves and "
            "in offline performance such an arc counts as a large cost."
        )
    return notices


def _replay(result: Result) -> dict[str, Any]:
    projection = project_run(result)
    corner, extent = projection.points.min(axis=0), np.ptp(projection.points, axis=0).max() or 1
    points = np.rint((projection.points - corner) / extent * _MAP_UNITS).astype(int)
    by_link = defaultdict(list)
    for each in sorted(result.migrations):
        by_link[each.sender, each.receiver].append(each.iteration)
    return {
        "colonies": result.settings.mu,
        "colours": COLOURS,
        "onCircle": result.settings.mu <= CIRCLE_COLONIES,
        # As text, because JavaScript rounds a number of more than 15 digits.
        "cities": [label(city) for city in projection.cities],
        "x": points[:, 0].tolist(),
        "y": points[:, 1].tolist(),
        "period": round(projection.period / extent * _MAP_UNITS)
        if projection.period < 2 * extent
        else 0,
        "mapNote": projection.note,
        "environments": [
            {
                "first": each.first_iteration,
                "last": each.last_iteration,
                "length": number(each.best_length),
                "range": length_range([each]),
                "curves": each.curves,
                "shortest": shortest_held(each),
                **places._asdict(),
            }
            for each, places in zip(result.environments, projection.environments, strict=True)
        ],
        "range": length_range(result.environments),
        "diversity": [(at, round(value, 4)) for at, value in thinned(result.diversity)],
        "links": _link_spans(result),
        "migrations": [(*link, iterations) for link, iterations in sorted(by_link.items())],
    }


def _link_spans(result: Result) -> list[tuple[int, int, int]]:
    """(sender, first receiver, how many), since a topology can have a million links."""
    numbered = enumerate(sorted(set(result.links)))
    spans = itertools.groupby(numbered, key=lambda item: (item[1][0], item[1][1] - item[0]))
    return [(*next(span)[1], 1 + sum(1 for _ in span)) for _, span in spans]


def run_files(result: Result) -> dict[str, bytes]:
    if not result.environments:
        return {}

    def figure(name: str, inches: tuple[float, float], plot: Callable[..., Axes]) -> RenderedFigure:
        return render_figure(name, "", inches, lambda drawn: plot(result, ax=drawn.subplots()))

    parts: list[ReportTable | RenderedFigure] = [
        _environments_table(result),
        figure("tour", _SQUARE, plot_tour),
        figure("best-lengths", _WIDE, plot_best_lengths),
    ]
    if result.diversity:
        parts.append(figure("diversity", _WIDE, plot_diversity))
    if result.branching:
        parts.append(figure("branching", _WIDE, plot_branching))
    if result.links:
        parts.append(figure("migrations", _SQUARE, plot_migrations))
    if result.migrations:
        parts.append(_links_table(result))
    return {name: data for part in parts for name, data in part.files().items()}


def _environments_table(result: Result) -> ReportTable:
    ends = [each.last_iteration for each in result.environments]
    migrations = Counter(bisect_left(ends, each.iteration) for each in result.migrations)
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


def _links_table(result: Result) -> ReportTable:
    """Only links that a migration crossed, the busiest first."""
    counts = sorted(migrations_by_link(result).items(), key=lambda item: (-item[1], item[0]))
    records: list[dict[str, float]] = [
        {"sender": sender, "receiver": receiver, "migrations": count}
        for (sender, receiver), count in counts
    ]
    return _table("links", "Accepted migrations by link", records)


def _table(name: str, title: str, records: Sequence[dict[str, float]]) -> ReportTable:
    columns = [Column(heading(key)) for key in records[0]]
    rows = [[Entry(number(value)) for value in record.values()] for record in records]
    return ReportTable(name, title, "", columns, [rows], records)

"""The report of a saved run: the page that replays it, and its tables and figures as files."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pyaco.problem.values import counted
from pyaco.report.drawing import COLOURS, Picture, picture
from pyaco.report.formatting import describe, heading, label, long_heading, number
from pyaco.report.pages import render
from pyaco.report.run_plots import (
    CIRCLE_COLONIES,
    crossings,
    length_range,
    migrations_by_environment,
    plot_best_lengths,
    plot_diversity,
    plot_migrations,
    plot_tour,
    thinned_diversity,
)
from pyaco.report.run_projection import atlas_of
from pyaco.report.tables import Column, Entry, Table
from pyaco.search.result import Result
from pyaco.search.shortest import shortest_held

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAP_UNITS = 20_000
_LISTED_LINKS = 256

_SQUARE, _WIDE = (5.0, 5.0), (7.2, 3.2)


def run_page(result: Result) -> bytes:
    settings = asdict(result.settings)
    changes = "magnitude" if result.settings.changes is None else "changes"
    colonies = counted(result.settings.mu, "colony", "colonies")
    links = links_table(result) if result.migrations else None
    if links and len(links.records) > _LISTED_LINKS:
        note = f"The busiest {_LISTED_LINKS} of {len(links.records):,}."
        links = replace(links, note=note, blocks=[links.blocks[0][:_LISTED_LINKS]])
    return render(
        "run.html",
        title=label(result.instance),
        subtitle=f"{colonies}, {describe(settings, ('topology', 'schedule', changes))}",
        facts={
            "Offline performance": number(result.offline_performance),
            "Environments": number(len(result.environments)),
            "Iterations": number(result.iterations),
            "Accepted migrations": number(len(result.migrations)),
            "Search time": f"{result.search_seconds:,.1f} s",
        },
        notices=_notices(result),
        settings={long_heading(name): label(value) for name, value in settings.items()},
        environments=environments_table(result) if result.environments else None,
        links=links,
        run=_replay(result) if result.environments else None,
        exact=result.repeatable,
        version=label(result.version),
    )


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
    atlas = atlas_of(result)
    corner, extent = atlas.points.min(axis=0), np.ptp(atlas.points, axis=0).max() or 1
    points = np.rint((atlas.points - corner) / extent * _MAP_UNITS).astype(int)
    crossings = defaultdict(list)
    for each in sorted(result.migrations):
        crossings[each.sender, each.receiver].append(each.iteration)
    return {
        "colonies": result.settings.mu,
        "colours": COLOURS,
        "onCircle": result.settings.mu <= CIRCLE_COLONIES,
        # As text, because JavaScript rounds a number of more than 15 digits.
        "cities": [label(city) for city in atlas.cities],
        "x": points[:, 0].tolist(),
        "y": points[:, 1].tolist(),
        "period": round(atlas.period / extent * _MAP_UNITS) if atlas.period < 2 * extent else 0,
        "mapNote": atlas.note,
        "environments": [
            {
                "first": each.first_iteration,
                "last": each.last_iteration,
                "length": number(each.best_length),
                "range": length_range([each]),
                "curves": each.curves,
                "shortest": shortest_held(each),
                **scene._asdict(),
            }
            for each, scene in zip(result.environments, atlas.scenes, strict=True)
        ],
        "range": length_range(result.environments),
        "diversity": [(at, round(value, 4)) for at, value in thinned_diversity(result)],
        "links": _link_spans(result),
        "crossings": [(*link, iterations) for link, iterations in sorted(crossings.items())],
    }


def _link_spans(result: Result) -> list[tuple[int, int, int]]:
    """(sender, first receiver, how many), since a topology can have a million links."""
    numbered = enumerate(sorted(set(result.links)))
    spans = itertools.groupby(numbered, key=lambda item: (item[1][0], item[1][1] - item[0]))
    return [(*next(span)[1], 1 + sum(1 for _ in span)) for _, span in spans]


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

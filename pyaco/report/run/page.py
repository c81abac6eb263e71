"""The page that replays a saved run, and the data for its script."""

import itertools
import math
from collections import defaultdict
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from pyaco.problem.values import counted
from pyaco.report.drawing import COLOURS
from pyaco.report.pages import render
from pyaco.report.run import series
from pyaco.report.run.atlas import atlas_of
from pyaco.report.run.exports import environments_table, links_table
from pyaco.report.wording import describe, label, long_heading, number
from pyaco.search.result import Result
from pyaco.search.shortest import shortest_held

_MAP_UNITS = 20_000
_LISTED_LINKS = 256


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
        "onCircle": result.settings.mu <= series.CIRCLE_COLONIES,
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
                "range": series.length_range([each]),
                "curves": each.curves,
                "shortest": shortest_held(each),
                **scene._asdict(),
            }
            for each, scene in zip(result.environments, atlas.scenes, strict=True)
        ],
        "range": series.length_range(result.environments),
        "diversity": [(at, round(value, 4)) for at, value in series.thinned_diversity(result)],
        "links": _link_spans(result),
        "crossings": [(*link, iterations) for link, iterations in sorted(crossings.items())],
    }


def _link_spans(result: Result) -> list[tuple[int, int, int]]:
    """(sender, first receiver, how many), since a topology can have a million links."""
    numbered = enumerate(sorted(set(result.links)))
    spans = itertools.groupby(numbered, key=lambda item: (item[1][0], item[1][1] - item[0]))
    return [(*next(span)[1], 1 + sum(1 for _ in span)) for _, span in spans]

"""A Result as JSON: the summary, and the saved run that extends it."""

import json
import math
import os
from dataclasses import asdict
from typing import Any

from pyaco.search.output_file import write_atomically
from pyaco.search.result import Result

FORMAT = "pyaco-run"
FORMAT_VERSION = 1


def summary(result: Result) -> dict[str, Any]:
    return {
        "offline_performance": result.offline_performance,
        "search_seconds": result.search_seconds,
        "iterations": result.iterations,
        "interrupted": result.interrupted,
        "resumed_from_iteration": result.resumed_from_iteration,
        "pace": result.pace,
        "repeatable": result.repeatable,
        "version": result.version,
        "instance": result.instance,
        "instance_hash": result.instance_hash,
        "settings": asdict(result.settings),
        "environments": [
            {
                # JSON has no infinity.
                "best_length": each.best_length if math.isfinite(each.best_length) else None,
                "offline_performance": each.offline_performance,
                "first_iteration": each.first_iteration,
                "last_iteration": each.last_iteration,
                "best_tour": list(each.best_tour),
            }
            for each in result.environments
        ],
        "migrations": [
            {"iteration": iteration, "from": sender, "to": receiver, "length": length}
            for iteration, sender, receiver, length in result.migrations
        ],
        "diversity": [list(point) for point in result.diversity],
    }


def save(result: Result, path: str | os.PathLike[str]) -> None:
    saved = {"format": FORMAT, "format_version": FORMAT_VERSION, **summary(result)}
    saved.update(metric=result.metric, links=result.links)
    for entry, environment in zip(saved["environments"], result.environments, strict=True):
        entry.update(
            cities=environment.cities,
            coordinates=environment.coordinates,
            added=environment.added,
            removed=environment.removed,
            curves=environment.curves,
        )
    write_atomically(path, json.dumps(saved, allow_nan=False, separators=(",", ":")) + "\n")

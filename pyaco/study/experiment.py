"""An experiment's folder, read for a report or for one's own analysis."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from pyaco.study.curves import Curves, read_curves
from pyaco.study.folder import read_failures, read_manifest
from pyaco.study.rows import Failure, Row, order
from pyaco.study.runs_csv import read_rows
from pyaco.system.files import expanded

__all__ = ["Curves", "Experiment", "Failure", "Row", "load_experiment"]


@dataclass(frozen=True)
class Experiment:
    """What an experiment's folder held when `experiment` or `load_experiment` read it.

    Attributes:
        folder: Where it is saved.
        name: That of the first plan that was run into the folder.
        rows: A `Row` for each finished run, with its `instance`, `settings` and
            `offline_performance`, among others. Sorted by instance, settings and seed, whatever
            the order in which they finished.
        failures: The last `Failure` of each run that failed and has no row, sorted likewise.
    """

    folder: Path
    name: str
    rows: list[Row] = field(repr=False)
    failures: list[Failure] = field(repr=False)

    def curves(self, row: Row) -> Curves | None:
        """Read one run's best length, diversity and branching by iteration from the folder.

        Args:
            row: One of `rows`.

        Returns:
            Its `Curves`, or None if their file has been deleted or damaged.
        """
        return read_curves(self.folder, row.run_id)


def load_experiment(folder: str | os.PathLike[str]) -> Experiment:
    """Read what `pyaco experiment` has saved so far. The sweep may still be running.

    Args:
        folder: The one given as `--out`, or as `out` to `experiment`.

    Returns:
        Its finished and its failed runs.

    Raises:
        InputError: It is not an experiment's folder, is of a later format version, or its
            experiment.json or runs.csv is damaged.
    """
    path = expanded(folder)
    manifest = read_manifest(path)
    rows = read_rows(path)
    failures = read_failures(path, finished={row.identity for row in rows})
    return Experiment(
        path,
        manifest.name,
        sorted(_with_unique_names(rows), key=order),
        sorted(failures, key=order),
    )


def _with_unique_names(rows: list[Row]) -> Iterable[Row]:
    """Files get edited and renamed, and a report must group runs by what the files held."""
    instances = _unique_names((row.instance_hash, row.instance) for row in rows)
    links = _unique_names(
        (row.links_hash, str(row.settings.topology)) for row in rows if row.links_hash
    )
    changes = _unique_names(
        (r.changes_hash, str(r.settings.changes)) for r in rows if r.changes_hash
    )
    strategies = _unique_names(
        (row.strategy_hash, str(row.settings.strategy)) for row in rows if row.strategy_hash
    )
    for row in rows:
        settings = row.settings
        if row.strategy_hash:
            settings = replace(settings, strategy=strategies[row.strategy_hash])
        if row.links_hash:
            settings = replace(settings, topology=links[row.links_hash])
        if row.changes_hash:
            settings = replace(settings, changes=changes[row.changes_hash])
        yield replace(row, instance=instances[row.instance_hash], settings=settings)


def _unique_names(named_hashes: Iterable[tuple[str, str]]) -> dict[str, str]:
    """One name for each hash, with the start of the hash where two would share a name."""
    names = dict(sorted(set(named_hashes), reverse=True))
    hashes = defaultdict(list)
    for digest, name in names.items():
        hashes[name].append(digest)
    return {
        digest: name if len(hashes[name]) == 1 else f"{name} ({digest[:6]})"
        for digest, name in names.items()
    }

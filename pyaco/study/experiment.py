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

__all__ = ["Curves", "Experiment", "Failure", "Row", "load_experiment"]


@dataclass(frozen=True)
class Experiment:
    folder: Path
    name: str
    rows: list[Row] = field(repr=False)
    """Sorted by instance, settings and seed, whatever the order in which they finished."""
    failures: list[Failure] = field(repr=False)

    def curves(self, row: Row) -> Curves | None:
        """None if the run's file has been deleted or damaged."""
        return read_curves(self.folder, row.run_id)


def load_experiment(folder: str | os.PathLike[str]) -> Experiment:
    """Read what `pyaco experiment` has saved so far. Any other folder is an InputError."""
    path = Path(os.path.expanduser(folder))  # noqa: PTH111 (it never raises)
    manifest = read_manifest(path)
    rows = read_rows(path)
    failures = read_failures(path, finished={row.identity for row in rows})
    return Experiment(
        path, manifest.name, sorted(_told_apart(rows), key=order), sorted(failures, key=order)
    )


def _told_apart(rows: list[Row]) -> Iterable[Row]:
    """Files get edited and renamed, and a report must group runs by what the files held."""
    instances = _labels((row.instance_hash, row.instance) for row in rows)
    links = _labels((row.links_hash, str(row.settings.topology)) for row in rows if row.links_hash)
    changes = _labels((r.changes_hash, str(r.settings.changes)) for r in rows if r.changes_hash)
    for row in rows:
        settings = row.settings
        if row.links_hash:
            settings = replace(settings, topology=links[row.links_hash])
        if row.changes_hash:
            settings = replace(settings, changes=changes[row.changes_hash])
        yield replace(row, instance=instances[row.instance_hash], settings=settings)


def _labels(named_hashes: Iterable[tuple[str, str]]) -> dict[str, str]:
    """One name for each hash, with the start of the hash where two would share a name."""
    names = dict(sorted(set(named_hashes), reverse=True))
    hashes = defaultdict(list)
    for digest, name in names.items():
        hashes[name].append(digest)
    return {
        digest: name if len(hashes[name]) == 1 else f"{name} ({digest[:6]})"
        for digest, name in names.items()
    }

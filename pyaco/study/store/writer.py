"""Adds runs to a folder whose lock is held."""

import itertools
import json
import logging
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyaco.errors import InputError
from pyaco.problem.io.writing import replace_files
from pyaco.study.rows import Failure, Row
from pyaco.study.store.curve_files import CURVES, write_curves
from pyaco.study.store.failures import append_failure, tidy_failures
from pyaco.study.store.manifest import MANIFEST, Manifest, read_manifest, write_manifest
from pyaco.study.store.table import HEADER, TABLE, lines
from pyaco.study.store.table_reading import read_rows, without_torn_line

_log = logging.getLogger(__name__)


def saved_rows(folder: Path) -> list[Row]:
    """Of a folder that may be new. Changes nothing."""
    if folder.is_file():
        raise InputError(f"cannot write into {folder}: it is not a folder")
    if (folder / MANIFEST).exists():
        read_manifest(folder)
    elif (folder / TABLE).exists():
        raise InputError(f"{folder} has a {TABLE} but no {MANIFEST}; choose another folder")
    return read_rows(folder)


class Writer:
    def __init__(self, folder: Path, rows: list[Row], name: str, plan: dict[str, Any]) -> None:
        """`rows` are those saved so far. Mends whatever a killed sweep has left."""
        self._folder, self._table, self._rows = folder, folder / TABLE, list(rows)
        self._left_as: tuple[int, ...] = ()
        manifest = read_manifest(folder) if (folder / MANIFEST).exists() else Manifest(name)
        if (record := json.loads(json.dumps(plan, default=str))) not in manifest.plans:
            write_manifest(folder, replace(manifest, plans=[*manifest.plans, record]))
        for draft in (folder / CURVES).glob(".pyaco-*.tmp"):
            draft.unlink()
        self._restore_table()
        self.tidy()

    def add_row(self, row: Row, curves: bytes) -> None:
        # The row comes last, since it is what says that the run is done.
        write_curves(self._folder, row.run_id, curves)
        if self._stamp() != self._left_as:
            self._restore_table()
        with self._table.open("ab") as file:
            file.write(lines([row]))
            file.flush()
            os.fsync(file.fileno())
        self._rows.append(row)
        self._left_as = self._stamp()

    def add_failure(self, failure: Failure) -> None:
        append_failure(self._folder, failure)

    def tidy(self) -> None:
        tidy_failures(self._folder, {row.run_id for row in self._rows})

    def _restore_table(self) -> None:
        """Rows can be appended only to pyaco's own spelling. Any other is kept in a copy."""
        wanted = HEADER + lines(self._rows)
        found = self._table.read_bytes() if self._table.exists() else b""
        if found != wanted:
            if not wanted.startswith(without_torn_line(found)):
                names = (self._folder / f"runs.edited-{n}.csv" for n in itertools.count(1))
                copy = next(name for name in names if not os.path.lexists(name))
                replace_files({copy: found})
                _log.warning("Another program has saved %s. That is now %s.", TABLE, copy)
            replace_files({self._table: wanted})
        self._left_as = self._stamp()

    def _stamp(self) -> tuple[int, ...]:
        try:
            status = self._table.stat()
        except FileNotFoundError:
            return ()
        return status.st_ino, status.st_size, status.st_mtime_ns

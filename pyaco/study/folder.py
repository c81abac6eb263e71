"""An experiment's folder: its lock, its manifest, its failures, and adding runs to it.

experiment.json holds the version of the format, the name, and the plans run into the folder.
failures.jsonl holds the runs that failed, and why.
"""

import itertools
import json
import logging
import os
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from pyaco.colonies.settings import Settings
from pyaco.errors import InputError
from pyaco.io.text.decoding import read_text
from pyaco.model.values import located, shown
from pyaco.study.curves import CURVES, write_curves
from pyaco.study.rows import Failure, Row
from pyaco.study.runs_csv import HEADER, TABLE, csv_lines, is_unedited, read_rows
from pyaco.system.files import replace_files
from pyaco.system.locks import lock_folder

_LOCK = ".lock"

MANIFEST = "experiment.json"
FORMAT = "pyaco-experiment"
FORMAT_VERSION = 2

FAILURES = "failures.jsonl"

_log = logging.getLogger(__name__)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keeps a second sweep out of the folder, which is made if need be."""
    path = folder / _LOCK
    descriptor = lock_folder(
        path, busy=f"another sweep is running in {folder}", unwritable=f"cannot write into {folder}"
    )
    try:
        yield
    finally:
        # Before the lock is freed, or the next holder's file might go. Windows deletes no open
        # file, so there it stays.
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)


@dataclass(frozen=True)
class Manifest:
    name: str
    plans: list[Any] = field(default_factory=list)
    """A record for people. Nothing depends on it."""


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        cause = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} is not an experiment's folder: {cause}")
    with located(path):
        text = read_text(path)
        try:
            saved = json.loads(text)
        except (ValueError, RecursionError):
            raise InputError("the JSON is damaged") from None
        if not isinstance(saved, dict) or saved.get("format") != FORMAT:
            raise InputError("it was not written by pyaco experiment")
        if (version := saved.get("format_version")) not in (1, FORMAT_VERSION):
            raise InputError(
                f"the folder has format version {shown(version)}, and this pyaco reads versions "
                f"up to {FORMAT_VERSION}; upgrade pyaco"
            )
    plans = saved.get("plans")
    return Manifest(str(saved.get("name") or folder.name), plans if isinstance(plans, list) else [])


def write_manifest(folder: Path, manifest: Manifest) -> None:
    saved = {"format": FORMAT, "format_version": FORMAT_VERSION, **asdict(manifest)}
    path, data = folder / MANIFEST, (json.dumps(saved, indent=1, default=str) + "\n").encode()
    if not path.is_file() or path.read_bytes() != data:
        replace_files({path: data})


def read_failures(folder: Path, finished: Container[str]) -> list[Failure]:
    """The last failure of each run that is not `finished`. Damage here costs only a note."""
    try:
        csv_lines = read_text(folder / FAILURES).split("\n")
    except InputError:
        return []
    failures = {}
    for line in csv_lines:
        with suppress(KeyError, TypeError, ValueError, RecursionError):
            saved = json.loads(line)
            texts = {name: str(saved[name]) for name in Failure._fields if name != "settings"}
            failures[texts["run_id"]] = Failure(settings=Settings(**saved["settings"]), **texts)
    return [failure for run_id, failure in failures.items() if run_id not in finished]


def append_failure(folder: Path, failure: Failure) -> None:
    with (folder / FAILURES).open("ab") as file:
        file.write(_json_lines([failure]))


def _json_lines(failures: Iterable[Failure]) -> bytes:
    records = (each._asdict() | {"settings": asdict(each.settings)} for each in failures)
    return "".join(json.dumps(record) + "\n" for record in records).encode()


def saved_rows(folder: Path) -> list[Row]:
    """Of a folder that may be new. Changes nothing."""
    if folder.is_file():
        raise InputError(f"cannot write into {folder}: it is not a folder")
    if (folder / MANIFEST).exists():
        read_manifest(folder)
    elif (folder / TABLE).exists():
        raise InputError(f"{folder} has a {TABLE} but no {MANIFEST}; choose another folder")
    return read_rows(folder)


class FolderWriter:
    """Adds runs to a folder whose lock is held."""

    def __init__(self, folder: Path, rows: list[Row], name: str, plan: dict[str, Any]) -> None:
        """`rows` are those saved so far. Mends whatever a killed sweep has left."""
        self._folder, self._table, self._rows = folder, folder / TABLE, list(rows)
        self._last_status: tuple[int, ...] = ()
        manifest = read_manifest(folder) if (folder / MANIFEST).exists() else Manifest(name)
        if (record := json.loads(json.dumps(plan, default=str))) not in manifest.plans:
            manifest = replace(manifest, plans=[*manifest.plans, record])
        # Also raises an older format's version, before its table gains columns.
        write_manifest(folder, manifest)
        for temporary in (folder / CURVES).glob(".pyaco-*.tmp"):
            temporary.unlink()
        self._restore_table()
        self.prune_failures()

    def add_row(self, row: Row, curves: bytes) -> None:
        # The row comes last, since it is what says that the run is done.
        write_curves(self._folder, row.run_id, curves)
        if self._table_status() != self._last_status:
            self._restore_table()
        with self._table.open("ab") as file:
            file.write(csv_lines([row]))
            file.flush()
            os.fsync(file.fileno())
        self._rows.append(row)
        self._last_status = self._table_status()

    def add_failure(self, failure: Failure) -> None:
        append_failure(self._folder, failure)

    def prune_failures(self) -> None:
        """Keep only what `read_failures` gives, and no empty file."""
        if failures := read_failures(self._folder, {row.run_id for row in self._rows}):
            replace_files({self._folder / FAILURES: _json_lines(failures)})
        else:
            (self._folder / FAILURES).unlink(missing_ok=True)

    def _restore_table(self) -> None:
        """Rows can be appended only to pyaco's own spelling. Any other is kept in a copy."""
        wanted = HEADER + csv_lines(self._rows)
        found = self._table.read_bytes() if self._table.exists() else b""
        if found != wanted:
            if not is_unedited(found, self._rows):
                names = (self._folder / f"runs.edited-{n}.csv" for n in itertools.count(1))
                copy = next(name for name in names if not os.path.lexists(name))
                replace_files({copy: found})
                _log.warning("Another program has saved %s. That is now %s.", TABLE, copy)
            replace_files({self._table: wanted})
        self._last_status = self._table_status()

    def _table_status(self) -> tuple[int, ...]:
        try:
            status = self._table.stat()
        except FileNotFoundError:
            return ()
        return status.st_ino, status.st_size, status.st_mtime_ns

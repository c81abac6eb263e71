"""Tells an experiment from a saved run, and writes its report."""

import logging
import os
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from pyaco.errors import InputError
from pyaco.problem.io.writing import write_into
from pyaco.problem.values import counted
from pyaco.report.run.checking import load_run
from pyaco.report.run.exports import run_files
from pyaco.report.run.page import run_page
from pyaco.report.study.page import experiment_files
from pyaco.search.output_file import check_not_an_input
from pyaco.study.experiment import load_experiment
from pyaco.study.store.manifest import MANIFEST
from pyaco.study.store.table import TABLE

PAGE = "report.html"
_PARTS = ("tables", "figures")
_WANTED = "an experiment's folder, or a run saved with --out"

log = logging.getLogger(__name__)


def write_report(path: str | os.PathLike[str], out: str | os.PathLike[str] | None = None) -> Path:
    """Do what `pyaco report` does, and return the page's path. Bad input is an InputError."""
    if not os.fspath(path) or (out is not None and not os.fspath(out)):
        raise InputError("a path cannot be empty")
    source = _expanded(path)
    try:
        source.stat()
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}; give {_WANTED}") from None
    if source.name in (MANIFEST, TABLE) and source.with_name(MANIFEST).is_file():
        source = source.parent
    if source.is_dir():
        page = (source if out is None else _expanded(out)) / PAGE
        files = experiment_files(load_experiment(source), PAGE)
    else:
        result = load_run(source)
        if out is None and not source.is_file():
            raise InputError(f"{source} is a pipe or a device, so name a folder with --out")
        page = source.with_suffix(".html") if out is None else _expanded(out) / PAGE
        check_not_an_input(page, source)
        files = {} if out is None else run_files(result)
        files[page.name] = run_page(result)
    _write(page.parent, files)
    if source.is_dir() or out is not None:
        _mention_leftovers(page.parent, files)
    return page


def _expanded(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111 (it never raises)


def _write(folder: Path, files: Mapping[str, bytes]) -> None:
    folders: defaultdict[Path, dict[str, bytes]] = defaultdict(dict)
    for name, data in files.items():
        folders[(folder / name).parent][Path(name).name] = data
    for place, contents in folders.items():
        write_into(place, contents)


def _mention_leftovers(folder: Path, files: Mapping[str, bytes]) -> None:
    """Names change as a sweep grows. Nothing is deleted, since its curves may be gone."""
    present = (f"{part}/{path.name}" for part in _PARTS for path in (folder / part).glob("[!.]*"))
    if others := sorted(set(present) - set(files)):
        log.warning(
            "%s also holds %s that this report did not write, such as %s; delete any that an "
            "earlier report left",
            *(folder, counted(len(others), "file"), others[0]),
        )

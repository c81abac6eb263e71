"""Reads an experiment or a saved run, and writes its report."""

import logging
import math
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from pyaco.colonies.result import Result
from pyaco.errors import InputError
from pyaco.model.values import counted
from pyaco.report.experiment_page import experiment_files
from pyaco.report.run_page import run_files, run_page
from pyaco.study.best_known import FILE_NAME as BEST_KNOWN
from pyaco.study.best_known import BestKnown, NamedInstance
from pyaco.study.comparison import cells_of
from pyaco.study.experiment import load_experiment
from pyaco.study.folder import MANIFEST
from pyaco.study.runs_csv import TABLE
from pyaco.system.files import check_not_an_input, expanded, write_into

PAGE = "report.html"
_PARTS = ("tables", "figures")
_WANTED = "an experiment's folder, or a run saved with --out"

_log = logging.getLogger(__name__)

_LARGEST = 1e100


def write_report(
    path: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    offline_error: bool = False,
    instances: Sequence[NamedInstance] = (),
) -> Path:
    """Write the report of an experiment or a saved run, as `pyaco report` does.

    It replaces its own files, and deletes none.

    Args:
        path: An experiment's folder, or the JSON file of a saved run.
        out: The folder for report.html, tables/ and figures/. By default an experiment's go into
            its own folder, and a run gets only the page, beside its file and ending in .html.
        offline_error: Also give offline error, for which each environment is solved.
        instances: The problems that were searched, each a Problem, a file or a name. Offline
            error needs those that cannot be found by their names.

    Returns:
        The page's path.

    Raises:
        InputError: `path` is missing, damaged or neither of those, offline error lacks an instance
            or a changes file, or the report cannot be written.
    """
    if not os.fspath(path) or (out is not None and not os.fspath(out)):
        raise InputError("a path cannot be empty")
    if not isinstance(instances, list | tuple):
        raise InputError("instances must be a list")
    if instances and not offline_error:
        raise InputError("a report needs an instance only for offline error: add --offline-error")
    source = expanded(path)
    try:
        source.stat()
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}; give {_WANTED}") from None
    if source.name in (MANIFEST, TABLE) and source.with_name(MANIFEST).is_file():
        source = source.parent
    if source.is_dir():
        page = (source if out is None else expanded(out)) / PAGE
        experiment = load_experiment(source)
        cells, files = cells_of(experiment.rows), {}
        if offline_error:
            best_known = BestKnown(instances, source)
            best_known.recall(page.with_name(BEST_KNOWN))
            cells, files = best_known.added_to(cells), {BEST_KNOWN: best_known.to_bytes()}
        files |= experiment_files(experiment, cells, PAGE)
    else:
        result = _load_run(source)
        if out is None and not source.is_file():
            raise InputError(f"{source} is a pipe or a device, so name a folder with --out")
        page = source.with_suffix(".html") if out is None else expanded(out) / PAGE
        check_not_an_input(page, source)
        error_share = BestKnown(instances, source).offline_error(result) if offline_error else None
        files = {} if out is None else run_files(result)
        files[page.name] = run_page(result, error_share)
    _write(page.parent, files)
    if source.is_dir() or out is not None:
        _mention_leftovers(page.parent, files)
    return page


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
        _log.warning(
            "%s also holds %s that this report did not write, such as %s; delete any that an "
            "earlier report left",
            *(folder, counted(len(others), "file"), others[0]),
        )


def _load_run(path: Path) -> Result:
    """`Result.load` checks the types. Drawing also needs the parts to fit together."""
    result = Result.load(path)
    for fault in _faults(result):
        raise InputError(f"{path} is damaged: {fault}")
    return result


def _faults(result: Result) -> Iterator[str]:
    if not all(-_LARGEST < value < _LARGEST for value in _numbers(result)):
        yield "it holds a number that is not finite, or far too large"
    end = 0
    for number, each in enumerate(result.environments, 1):
        if not end < each.first_iteration <= each.last_iteration <= result.iterations:
            yield f"the iterations of environment {number} are out of order"
        end = each.last_iteration
        if not each.cities:
            yield f"environment {number} has no cities"
        if len(each.curves) != result.settings.mu:
            yield f"environment {number} does not have one curve for each colony"
        if any(len(point) not in (2, 3) for point in each.coordinates or ()):
            yield f"a city in environment {number} has neither two nor three coordinates"
    if any(not 0 <= each.iteration <= result.iterations for each in result.migrations):
        yield "a migration lies outside the run"


def _numbers(result: Result) -> Iterator[float]:
    yield from (result.offline_performance or 0, result.search_seconds, result.iterations)
    yield from (each.length for each in result.migrations)
    for point in (*result.diversity, *result.branching):
        yield from point
    for each in result.environments:
        yield each.offline_performance
        yield 0 if each.best_length == math.inf else each.best_length
        for points in (each.coordinates or (), *each.curves):
            for values in points:
                yield from values

"""The files that --out names: checked before a search, and written after it."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyaco.colonies.settings import Settings
from pyaco.colonies.topology import TOPOLOGIES
from pyaco.errors import InputError, RunError
from pyaco.io.problems.instances import load_instance
from pyaco.model.problem import Problem
from pyaco.system.files import check_not_an_input, check_writable

if TYPE_CHECKING:
    from pyaco.colonies.result import Result
    from pyaco.model.solution import Solution


def check_run_output(instance: str, settings: Settings, out: str | None) -> None:
    if out is not None:
        check_writable(out)
        links = None if settings.topology in TOPOLOGIES else str(settings.topology)
        code = None
        if isinstance(settings.strategy, str):
            from pyaco.colonies.strategies.loading import strategy_file

            code = strategy_file(settings.strategy, Path())
        check_not_an_input(out, *filter(None, (instance, settings.changes, links, code)))


def save_run(result: "Result", out: str) -> None:
    try:
        result.save(out)
    except OSError as error:
        raise RunError(f"cannot write {out}: {error.strerror}") from None


def load_for_output(
    instance: str,
    outs: Sequence[str],
    matrix: str | None,
    matrix_sheet: str | None,
    reading: dict[str, Any],
) -> Problem:
    """Read the problem, and refuse now any of `outs` that would fail after the search.

    One of them may be the initial tour: that is how a search is resumed.
    """
    for out in outs:
        check_writable(out)
        check_not_an_input(out, *filter(None, (instance, matrix)))
    if matrix is not None:
        from pyaco.io.problems.road_costs import read_with_road_costs

        problem = read_with_road_costs(instance, matrix, matrix_sheet, reading)
    elif matrix_sheet is not None:
        raise InputError("--matrix-sheet needs --matrix")
    else:
        problem = load_instance(instance, **reading)
    for out in distinct_files(outs):
        # Imported here, so that a search with no file to write loads no writer.
        from pyaco.io.tours.formats import check_tour_format

        check_tour_format(out, problem)
    return problem


def save_tour(solution: "Solution", problem: Problem, outs: Sequence[str]) -> None:
    """Write every file that can be written, and then raise RunError if any could not."""
    written, failures = [], []
    for out in distinct_files(outs):
        try:
            solution.save(out, problem)
        except OSError as error:
            failures.append(f"cannot write {out}: {error.strerror}")
        except MemoryError:
            failures.append(f"cannot write {out}: out of memory")
        else:
            written.append(out)
    if failures:
        if written:
            failures.append(f"the tour is in {', '.join(written)}")
        raise RunError("; ".join(failures))


def distinct_files(outs: Sequence[str]) -> list[str]:
    """Each file once, under the first of its spellings."""
    files: dict[str, str] = {}
    for out in outs:
        first = files.setdefault(os.path.realpath(out), out)
        if Path(first).suffix.lower() != Path(out).suffix.lower():
            raise InputError(f"cannot write both {first} and {out}: they are one file")
    return list(files.values())

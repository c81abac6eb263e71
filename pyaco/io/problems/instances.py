"""What an INSTANCE argument means: a file, `random:N`, a TSPLIB name, or data in memory."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyaco.errors import InputError, warn
from pyaco.io.context import ReadContext
from pyaco.io.options import ColumnChoice, ReadOptions
from pyaco.io.problems.detection import read_content
from pyaco.io.text.decoding import read_bytes, unpack
from pyaco.model.generator import random_problem
from pyaco.model.problem import Problem
from pyaco.model.values import located, shown
from pyaco.system.files import expanded

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from pyaco.model.arrays import ProblemData

_SUFFIXES = (".tsp", ".tsp.gz", ".atsp", ".atsp.gz")
_BARE_NAME = re.compile(r"[\w-]+")
# Only names shaped like TSPLIB's go to its server, so that a mistyped file name stays here.
_TSPLIB_NAME = re.compile(r"[A-Za-z]{1,10}[0-9]{1,6}p?")


def read(
    path: str | os.PathLike[str],
    *,
    as_: str | None = None,
    columns: ColumnChoice | None = None,
    no_road: float | str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    skip_lines: int | None = None,
    **spellings: Any,
) -> Problem:
    """Read TSPLIB, a table, a workbook, JSON, GeoJSON, GPX, KML or a .npy array, gzipped or not.

    The content decides the format, never the name. An InputWarning tells of a skipped row or a
    doubtful reading.

    Args:
        path: The file.
        as_: What it holds: "points", "matrix" or "pairs". By default the content decides.
        columns: The heading, or number from 1, for each role, as "lat=Breite,lon=3" or a dict.
            The roles are id, x, y, z, lat, lon, from, to and cost.
        no_road: A number or a word that stands for a closed arc.
        encoding: A text file's. By default it is detected.
        sheet: A workbook's sheet, by name or number from 1, or the key of a list in JSON.
        skip_lines: How many of a table's first lines to pass over.
        **spellings: Only "as", for options that come as a dict: `**{"as": "matrix"}`.

    Returns:
        The problem. Its `description` says what was read.

    Raises:
        InputError: The file is missing, broken or ambiguous, or an option does not fit it. The
            message has the file's name, the line and the cause.
    """
    table = {"as_": as_, "columns": columns, "no_road": no_road, "skip_lines": skip_lines}
    return _read_file(
        path, ReadOptions.of(table | {"encoding": encoding, "sheet": sheet} | spellings)
    )


def load_instance(
    instance: str | os.PathLike[str] | Problem | ArrayLike, **reading: Any
) -> Problem:
    """A name is looked for in $PYACO_INSTANCES, then in the cache, and then downloaded.

    `reading` has the options of `pyaco.read`, for an instance that is given as text.
    """
    if isinstance(instance, Problem):
        if getattr(instance.length, "__func__", None) is not Problem.length:
            warn(
                f"{type(instance).__name__} has a `length` of its own, which no search calls: "
                "tours are measured by the costs of their arcs alone"
            )
        return instance
    if not isinstance(instance, str | os.PathLike) or not os.fspath(instance):
        return _from_memory(instance)
    return load_named(os.fspath(instance), ReadOptions.of(reading))


def load_named(text: str, options: ReadOptions) -> Problem:
    if text.startswith("random:"):
        options.allow("generated cities")
        options.expect("points", "generated cities")
        return _generated(text)
    if not _BARE_NAME.fullmatch(text) or os.path.isfile(text):  # noqa: PTH113 (it never raises)
        return _read_file(text, options)

    cache = _cache_folder()
    own = os.environ.get("PYACO_INSTANCES")
    for folder in [expanded(own), cache] if own else [cache]:
        if path := _find(text, folder):
            return _read_file(path, options)
    if not _TSPLIB_NAME.fullmatch(text):
        raise InputError(f"{text}: no such file, and not random:N or a TSPLIB name such as kroA200")

    from pyaco.io.problems.download import download

    content, problem, interpretation = download(text, cache)
    if options != interpretation.options:
        return _read_file(text, options, content)
    return _described(problem, interpretation, text, "pyaco.read")


def _read_file(
    path: str | os.PathLike[str], options: ReadOptions, data: bytes | None = None
) -> Problem:
    return _described(*interpret_file(path, options, data), os.fspath(path), "pyaco.read")


def interpret_file(
    path: str | os.PathLike[str], options: ReadOptions, data: bytes | None = None
) -> tuple[ProblemData, ReadContext]:
    """With `data`, the path only names it. The notes are yet to be given."""
    reading = ReadContext(Path(Path(path).name.removesuffix(".gz")).stem, options)
    with located(os.fspath(path)):
        problem = read_content(lambda: read_bytes(path) if data is None else unpack(data), reading)
        reading.check(problem)
    return problem, reading


def _described(problem: ProblemData, reading: ReadContext, place: str, function: str) -> Problem:
    reading.warn(place, function)
    return Problem._of_reading(reading.name, problem, reading)


def _from_memory(instance: Any) -> Problem:
    from pyaco.io.problems.formats.frames import read_frame
    from pyaco.io.problems.formats.graphs import is_graph
    from pyaco.io.problems.formats.npy import read_array
    from pyaco.model.arrays import is_frame

    if is_graph(instance):
        return Problem.from_graph(instance)
    if is_frame(instance):
        return Problem._of_reading("array", *read_frame(instance, {}, labels=False))
    if not isinstance(instance, list | tuple) and not hasattr(instance, "__array__"):
        raise InputError(
            "an instance is a file, random:N, a TSPLIB name, an array, a data frame, a graph or a "
            f"Problem, not {shown(instance)}"
        )
    reading = ReadContext("array")
    problem = read_array(instance, reading, in_file=False)
    return _described(problem, reading, "the array", "Problem.from_frame")


def _generated(text: str) -> Problem:
    size = text.removeprefix("random:")
    if not re.fullmatch(r"[0-9]{1,18}", size):
        raise InputError(f"random:N takes a number of cities, as in random:200, not {shown(size)}")
    with located(text):
        return random_problem(int(size))


def _cache_folder() -> Path:
    from platformdirs import user_cache_path

    chosen = os.environ.get("PYACO_CACHE")
    return (expanded(chosen) if chosen else user_cache_path("pyaco")) / "tsplib"


def _find(name: str, folder: Path) -> Path | None:
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        return None
    spellings = {path.name.lower(): path for path in paths} | {path.name: path for path in paths}
    wanted = (stem + suffix for stem in (name, name.lower()) for suffix in _SUFFIXES)
    return next((spellings[file] for file in wanted if file in spellings), None)

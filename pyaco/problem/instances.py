"""What an INSTANCE argument means: a file, `random:N`, a TSPLIB name, or data in memory."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyaco.errors import InputError
from pyaco.problem.generator import random_problem
from pyaco.problem.io.interpretation import Interpretation
from pyaco.problem.io.options import ReadOptions
from pyaco.problem.io.reading import read_file
from pyaco.problem.problem import Problem
from pyaco.problem.values import located, shown

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_SUFFIXES = (".tsp", ".tsp.gz", ".atsp", ".atsp.gz")
_BARE_NAME = re.compile(r"[\w-]+")
# Only names shaped like TSPLIB's go to its server, so that a mistyped file name stays here.
_TSPLIB_NAME = re.compile(r"[A-Za-z]{1,10}[0-9]{1,6}p?")


def load_instance(
    instance: str | os.PathLike[str] | Problem | ArrayLike, **reading: Any
) -> Problem:
    """A name is looked for in $PYACO_INSTANCES, then in the cache, and then downloaded.

    `reading` has the options of `pyaco.read`, for an instance that is given as text.
    """
    if isinstance(instance, Problem):
        return instance
    if not isinstance(instance, str | os.PathLike) or not os.fspath(instance):
        return _from_memory(instance)
    text, options = os.fspath(instance), ReadOptions.of(reading)
    if text.startswith("random:"):
        options.allow("generated cities")
        options.expect("points", "generated cities")
        return _generated(text)
    if not _BARE_NAME.fullmatch(text) or os.path.isfile(text):  # noqa: PTH113 (it never raises)
        return read_file(text, options)

    cache = _cache_folder()
    own = os.environ.get("PYACO_INSTANCES")
    for folder in [Path(own).expanduser(), cache] if own else [cache]:
        if path := _find(text, folder):
            return read_file(path, options)
    if not _TSPLIB_NAME.fullmatch(text):
        raise InputError(f"{text}: no such file, and not random:N or a TSPLIB name such as kroA200")

    from pyaco.problem.io.download import download

    return read_file(text, options, download(text, cache))


def _from_memory(instance: Any) -> Problem:
    from pyaco.problem.arrays import is_frame
    from pyaco.problem.io.frames import read_frame
    from pyaco.problem.io.graphs import is_graph, read_graph
    from pyaco.problem.io.npy import read_array

    if is_graph(instance):
        return read_graph(instance, None, "graph")
    if is_frame(instance):
        return read_frame(instance, "array", {}, labels=False)
    if not isinstance(instance, list | tuple) and not hasattr(instance, "__array__"):
        raise InputError(
            "an instance is a file, random:N, a TSPLIB name, an array, a data frame, a graph or a "
            f"Problem, not {shown(instance)}"
        )
    reading = Interpretation("array")
    problem = read_array(instance, reading, in_file=False)
    reading.warn("the array", "Problem.from_frame")
    return reading.described(problem)


def _generated(text: str) -> Problem:
    size = text.removeprefix("random:")
    if not re.fullmatch(r"[0-9]{1,18}", size):
        raise InputError(f"random:N takes a number of cities, as in random:200, not {shown(size)}")
    with located(text):
        return random_problem(int(size))


def _cache_folder() -> Path:
    from platformdirs import user_cache_path

    chosen = os.environ.get("PYACO_CACHE")
    return (Path(chosen).expanduser() if chosen else user_cache_path("pyaco")) / "tsplib"


def _find(name: str, folder: Path) -> Path | None:
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        return None
    spellings = {path.name.lower(): path for path in paths} | {path.name: path for path in paths}
    wanted = (stem + suffix for stem in (name, name.lower()) for suffix in _SUFFIXES)
    return next((spellings[file] for file in wanted if file in spellings), None)

"""What an INSTANCE argument means: a file, `random:N`, a TSPLIB name or an array."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, cast

from pyaco.errors import InputError
from pyaco.problem.generator import random_problem
from pyaco.problem.io.reading import read
from pyaco.problem.problem import Problem
from pyaco.problem.values import located, shown

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_SUFFIXES = (".tsp", ".tsp.gz", ".atsp", ".atsp.gz")
_BARE_NAME = re.compile(r"[\w-]+")
# Only names shaped like TSPLIB's go to its server, so that a mistyped file name stays here.
_TSPLIB_NAME = re.compile(r"[A-Za-z]{1,10}[0-9]{1,6}p?")


def load_instance(instance: str | os.PathLike[str] | Problem | ArrayLike) -> Problem:
    """A name is looked for in $PYACO_INSTANCES, then in the cache, and then downloaded."""
    if isinstance(instance, Problem):
        return instance
    if isinstance(instance, list | tuple) or hasattr(instance, "__array__"):
        from pyaco.problem.io.npy import from_array

        return from_array(cast("ArrayLike", instance), "array")
    if not isinstance(instance, str | os.PathLike) or not os.fspath(instance):
        raise InputError(
            "an instance is a file, random:N, a TSPLIB name, an array or a Problem, "
            f"not {shown(instance)}"
        )
    text = os.fspath(instance)
    if text.startswith("random:"):
        return _generated(text)
    if not _BARE_NAME.fullmatch(text) or os.path.isfile(text):  # noqa: PTH113 (it never raises)
        return read(text)

    cache = _cache_folder()
    own = os.environ.get("PYACO_INSTANCES")
    for folder in [Path(own).expanduser(), cache] if own else [cache]:
        if path := _find(text, folder):
            return read(path)
    if not _TSPLIB_NAME.fullmatch(text):
        raise InputError(f"{text}: no such file, and not random:N or a TSPLIB name such as kroA200")

    from pyaco.problem.io.download import download

    return download(text, cache)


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

"""Tells a user's code from Python's, the libraries' and pyaco's own, and points into it."""

import os
import site
import sysconfig
import traceback
from functools import cache
from pathlib import Path


@cache
def _library_folders() -> tuple[str, ...]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages(), str(Path(__file__).parents[2])]
    return tuple(os.path.realpath(folder) + os.sep for folder in folders)


def is_users_file(path: str) -> bool:
    return not (
        path.startswith("<frozen ") or os.path.realpath(path).startswith(_library_folders())
    )


def place(file: str, line: int | None) -> str:
    path = Path(file)
    near = path.is_absolute() and path.is_relative_to(Path.cwd())
    return f"{path.relative_to(Path.cwd()) if near else path}, line {line}"


def explain(error: BaseException) -> str:
    """One line, such as "star.py, line 7: ZeroDivisionError: division by zero"."""
    if isinstance(error, SyntaxError) and error.filename:
        return f"{place(error.filename, error.lineno)}: {type(error).__name__}: {error.msg}"
    what = f"{type(error).__name__}: {' '.join(str(error).split())[:300]}".removesuffix(": ")
    frames = traceback.extract_tb(error.__traceback__)
    # An installed strategy has no frame of the user's, and its own is the first outside pyaco.
    own = str(Path(__file__).parents[2]) + os.sep
    foreign = [frame for frame in frames if not frame.filename.startswith((own, "<frozen "))]
    users = [frame for frame in foreign if is_users_file(frame.filename)]
    for frame in users[-1:] or foreign[:1]:
        return f"{place(frame.filename, frame.lineno)}: {what}"
    return what

"""The file that a search ends in: checked before it starts, and written after."""

import errno
import os
from contextlib import suppress
from pathlib import Path

from pyaco.errors import InputError
from pyaco.problem.io.writing import draft_beside, is_stream, replace_files


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse now what `write_atomically` would fail on after a long search."""
    try:
        target = Path(os.path.realpath(path))
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise InputError(f"cannot write {path}: it is a folder, and a file's name is needed")
        if Path(path).exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if is_stream(Path(path)):
            return
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {target.parent}")
        draft = draft_beside(target)
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def check_not_an_input(path: str | os.PathLike[str], *inputs: str | os.PathLike[str]) -> None:
    for source in inputs:
        with suppress(OSError, RuntimeError):
            if Path(path).is_file() and Path(path).samefile(Path(source).expanduser()):
                raise InputError(f"cannot write {path}: it is one of this command's inputs")


def write_atomically(path: str | os.PathLike[str], text: str) -> None:
    """A failure is an OSError, and keeps the old file."""
    replace_files({Path(path): text.encode()})

"""Writes a file so that a reader never meets half of it and a failure keeps the old one."""

import errno
import os
import shutil
from contextlib import suppress
from pathlib import Path

from pyaco.errors import InputError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse now what `write_atomically` would fail on after a long search."""
    try:
        target = Path(os.path.realpath(path))
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise InputError(f"cannot write {path}: it is a folder, and a file's name is needed")
        if Path(path).exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if _is_stream(Path(path)):
            return
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {target.parent}")
        draft = _draft(target)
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
    """A failure is an OSError. A symbolic link is followed, and a file keeps its permissions."""
    if _is_stream(Path(path)):
        Path(path).write_text(text, encoding="utf-8")
        return
    target = Path(os.path.realpath(path))
    draft = _draft(target)
    try:
        with draft.open("x", encoding="utf-8") as file:
            with suppress(OSError):
                shutil.copymode(target, draft)
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A pipe or a device, which must be written to and not replaced."""
    return path.exists() and not path.is_file()


def _draft(target: Path) -> Path:
    return target.with_name(f".pyaco-{os.urandom(8).hex()}.tmp")

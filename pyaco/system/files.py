"""Paths, and writing files so that nobody meets half of one and a failure keeps the old ones."""

import errno
import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from pyaco.errors import InputError, WriteError

# These are faults of the name that was given, and not of the disk.
_BAD_PATH = (
    errno.ENOENT,
    errno.ENOTDIR,
    errno.ENAMETOOLONG,
    errno.ELOOP,
    errno.EACCES,
    errno.EROFS,
)


def replace_files(files: Mapping[Path, bytes]) -> None:
    """Write all the files aside before any takes its place. A failure is an OSError.

    A symbolic link is followed, and a file keeps its permissions.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            if is_stream(path):
                path.write_bytes(data)
                continue
            target = Path(os.path.realpath(path))
            draft = draft_beside(target)
            drafts[draft] = target
            with draft.open("xb") as file:
                with suppress(OSError):
                    shutil.copymode(target, draft)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        for draft, target in drafts.items():
            draft.replace(target)
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()


def write_into(folder: Path, files: Mapping[str, bytes]) -> None:
    """`replace_files` in a folder that is made if need be. A failure is an InputError.

    Unless the path is to blame, it is a WriteError.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        replace_files({folder / name: data for name, data in files.items()})
    except FileExistsError as error:
        raise InputError(f"cannot write into {folder}: {error.filename} is not a folder") from None
    except OSError as error:
        kind = InputError if error.errno in _BAD_PATH else WriteError
        raise kind(f"cannot write into {folder}: {error.strerror}") from None


def is_stream(path: Path) -> bool:
    """A pipe or a device, which must be written to and not replaced."""
    return path.exists() and not path.is_file()


def draft_beside(target: Path) -> Path:
    return target.with_name(f".pyaco-{os.urandom(8).hex()}.tmp")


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


def expanded(path: str | os.PathLike[str]) -> Path:
    """With `~` as the home folder. Unlike `Path.expanduser`, an unknown user is no error."""
    return Path(os.path.expanduser(path))  # noqa: PTH111

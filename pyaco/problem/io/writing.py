"""Writes files so that a reader never meets half of one and a failure keeps the old ones."""

import errno
import os
import re
import shutil
from collections.abc import Iterable, Mapping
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
_SEPARATORS = re.compile(r'[,;\t|"\n\r]')


def csv_line(cells: Iterable[object]) -> str:
    """Unlike `csv`, it also quotes the separators that spreadsheets of other countries split at."""
    texts = ("" if cell is None else str(cell) for cell in cells)
    quoted = (
        '"' + text.replace('"', '""') + '"' if _SEPARATORS.search(text) else text for text in texts
    )
    return ",".join(quoted) + "\n"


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

"""Keeps a second sweep out of a folder."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pyaco.search.folder_lock import lock_folder

LOCK = ".lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder if need be."""
    path = folder / LOCK
    descriptor = lock_folder(
        path, busy=f"another sweep is running in {folder}", unwritable=f"cannot write into {folder}"
    )
    try:
        yield
    finally:
        # Before the lock is freed, or the next holder's file might go. Windows deletes no open
        # file, so there it stays.
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)

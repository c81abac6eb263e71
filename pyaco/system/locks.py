"""Keeps a second process out of a folder. The system frees the lock of one that is killed."""

import logging
import os
from contextlib import suppress
from pathlib import Path

from pyaco.errors import InputError

_log = logging.getLogger(__name__)


def lock_folder(path: Path, *, busy: str, unwritable: str) -> int:
    """Locks the file `path`, in a folder that is made if need be, until the descriptor is closed.

    `busy` is the message if another holds the lock, and `unwritable` opens that of other failures.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        while (descriptor := _take(path)) is None:
            pass
    except BlockingIOError:
        raise InputError(busy) from None
    except FileExistsError as error:
        raise InputError(f"{unwritable}: {error.filename} is not a folder") from None
    except OSError as error:
        raise InputError(f"{unwritable}: {error.strerror}") from None
    return descriptor


def _take(path: Path) -> int | None:
    """None if the previous holder has just deleted the file."""
    # Imported here, since most runs lock nothing and filelock is slow to load.
    from filelock import lock_descriptor

    # Not a FileLock: where the file system has no locks, it falls back on a marker file.
    descriptor, free = os.open(path, os.O_RDWR | os.O_CREAT, 0o666), True
    try:
        free = lock_descriptor(descriptor, blocking=False)
    except OSError as error:
        _log.warning("Cannot lock %s (%s): keep to one run at a time.", path.parent, error.strerror)
    with suppress(FileNotFoundError):
        if free and os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    os.close(descriptor)
    if not free:
        raise BlockingIOError
    return None

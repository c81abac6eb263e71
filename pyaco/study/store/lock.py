"""Keeps a second sweep out of a folder. The system frees the lock of one that is killed."""

import fcntl
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pyaco.errors import InputError

LOCK = ".lock"

_log = logging.getLogger(__name__)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder if need be."""
    path = folder / LOCK
    try:
        folder.mkdir(parents=True, exist_ok=True)
        while (descriptor := _take(path)) is None:
            pass
    except BlockingIOError:
        raise InputError(f"another sweep is running in {folder}") from None
    except FileExistsError as error:
        raise InputError(f"cannot write into {folder}: {error.filename} is not a folder") from None
    except OSError as error:
        raise InputError(f"cannot write into {folder}: {error.strerror}") from None
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)


def _take(path: Path) -> int | None:
    """None if the previous holder has just deleted the file."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise
    except OSError as error:
        _log.warning("Cannot lock %s (%s): run one sweep at a time.", path.parent, error.strerror)
    with suppress(FileNotFoundError):
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    os.close(descriptor)
    return None

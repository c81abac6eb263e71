"""Results go to standard output, and messages to standard error."""

import io
import os
import sys
import warnings
from contextlib import suppress
from typing import Any

from pyaco.errors import InputWarning, RunError


def printable(text: str) -> str:
    """Spell out control characters, so that a name from a file cannot drive the terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def show(text: str) -> None:
    """Print a result. A reader that has gone is left to Typer, which ends quietly with status 1."""
    try:
        print(text, flush=True)
    except OSError as error:
        discard_unwritable_output()
        if isinstance(error, BrokenPipeError):
            raise
        raise RunError(f"cannot write to standard output: {error.strerror}") from None


def say(message: str) -> None:
    if sys.stderr is not None:
        try:
            print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)
        except OSError:
            discard_unwritable_output()


def show_notes() -> None:
    """Give every InputWarning as a plain note, whatever Python's own filters say."""
    show_other = warnings.showwarning

    def show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
        if isinstance(message, InputWarning):
            say(f"pyaco: note: {printable(message.note)}")
        else:
            show_other(message, *details, **more)

    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = show_warning


def show_log() -> None:
    """Give the library's log as messages."""
    import logging

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            say(f"pyaco: {printable(record.getMessage())}")

    log = logging.getLogger("pyaco")
    if not log.handlers:
        log.setLevel(logging.INFO)
        log.addHandler(Handler())


def discard_unwritable_output() -> None:
    """Otherwise Python tries again at exit, complains, and changes the status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def tolerate_any_encoding() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")

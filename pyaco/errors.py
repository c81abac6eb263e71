"""How pyaco fails or warns. Each message is meant to be shown to a person as it is."""

import sys
import warnings

INTERRUPTED = 130
"""The exit status after Ctrl-C."""


class InputError(ValueError):
    """A bad option, file or change. The command line exits with status 2.

    The message names the cause and, for a file, its name and where possible the line.
    """


class RunError(RuntimeError):
    """A search that could not be completed. The command line exits with status 1.

    For example, closed arcs leave no tour, or the workers were lost.
    """


class WriteError(RunError, InputError):
    """A folder that could not be filled. Callers may expect either kind, and the status is 1."""


class InputWarning(UserWarning):
    """Input that was taken, but with a part skipped or repaired, or one of two readings chosen.

    `warnings.simplefilter("error", pyaco.InputWarning)` refuses such input instead.

    Attributes:
        note: The message as the command line gives it, without the names of Python's keywords.
    """

    note: str


def warn(note: str, in_python: str | None = None) -> None:
    """Give an InputWarning, at the line of the caller's own code."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("pyaco."):
        level, frame = level + 1, frame.f_back
    warning = InputWarning(in_python or note)
    warning.note = note
    warnings.warn(warning, stacklevel=level)

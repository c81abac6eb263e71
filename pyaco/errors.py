"""How pyaco fails or warns. Each message is meant to be shown to a person as it is."""


class InputError(ValueError):
    """A bad option, file or change. The command line exits with status 2."""


class RunError(RuntimeError):
    """A search that could not be completed. The command line exits with status 1."""


class InputWarning(UserWarning):
    """Input that was read, but with a row skipped or one of two readings chosen."""

    note: str
    """The message as the command line gives it, without the names of Python's keywords."""

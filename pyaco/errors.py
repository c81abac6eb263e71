"""How pyaco fails or warns. Each message is meant to be shown to a person as it is."""


class InputError(ValueError):
    """A bad option, file or change. The command line exits with status 2.

    The message names the cause and, for a file, its name and where possible the line.
    """


class RunError(RuntimeError):
    """A search that could not be completed. The command line exits with status 1.

    For example, closed arcs leave no tour, or the workers were lost.
    """


class InputWarning(UserWarning):
    """Input that was read, but with a row skipped or one of two readings chosen.

    `warnings.simplefilter("error", pyaco.InputWarning)` refuses such input instead.

    Attributes:
        note: The message as the command line gives it, without the names of Python's keywords.
    """

    note: str

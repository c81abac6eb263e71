"""The two ways in which pyaco fails. Each message is meant to be shown to a person as it is."""


class InputError(ValueError):
    """A bad option, file or change. The command line exits with status 2."""


class RunError(RuntimeError):
    """A search that could not be completed. The command line exits with status 1."""

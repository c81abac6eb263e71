"""Paths as users write them."""

import os
from pathlib import Path


def expanded(path: str | os.PathLike[str]) -> Path:
    """With `~` as the home folder. Unlike `Path.expanduser`, an unknown user is no error."""
    return Path(os.path.expanduser(path))  # noqa: PTH111

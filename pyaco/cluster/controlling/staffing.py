"""The workers that a run is to have."""

from typing import NamedTuple

DEFAULT_PATIENCE = 5.0


class Staffing(NamedTuple):
    local: int
    threads: int = 1
    """For each local worker."""
    remote: int = 0
    """To wait for before the start."""
    open: bool = False
    """Whether remote workers may join."""
    stand_in: bool = False
    """Whether a local worker may be started when no other is left."""
    patience: float = DEFAULT_PATIENCE

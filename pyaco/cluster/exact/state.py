"""What a checkpoint holds. The annotations are its schema, so a change here is a new format."""

from typing import NamedTuple

Chapter = tuple[
    int,
    tuple[int, ...],
    tuple[tuple[int, int, int], ...],
    tuple[tuple[int, int, int, int], ...],
    tuple[tuple[int, float], ...],
    bytes,
]
"""One environment: its last iteration so far, the repaired lengths (none in the first), the
improvements, migrations and diversity as the recorder takes them, and the best tour."""


class State(NamedTuple):
    iteration: int
    seconds: float
    chapters: tuple[Chapter, ...]
    held: tuple[tuple[int, bytes], ...]
    """Each colony's length and tour at `iteration`."""
    base_iteration: int
    snapshots: tuple[tuple[int, bytes], ...]
    accepts: tuple[tuple[int, int, int, int, bytes], ...]
    """The Accept orders since the snapshots."""

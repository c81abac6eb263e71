"""The state of a sweep."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SweepProgress:
    cells: int
    runs: int
    """All that the plan asks for."""
    saved: int
    """Of those, the ones that the folder holds."""
    failed: int
    """In this sweep."""
    cores: int
    share_done: float
    """Of this sweep's work, by the estimated time of each run."""
    seconds: float
    seconds_left: float
    """An estimate, corrected by the pace so far."""

    @property
    def left(self) -> int:
        return self.runs - self.saved - self.failed

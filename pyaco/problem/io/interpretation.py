"""What a reader understood of its input, and what it had to assume."""

import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

from pyaco import _core
from pyaco.errors import InputError, InputWarning
from pyaco.problem.io.options import ReadOptions, with_keywords
from pyaco.problem.values import counted, named

_MOST_LISTED = 6


@dataclass
class Interpretation:
    """Filled in while one input is read. Notes are given only if the reading succeeds."""

    name: str
    """The problem's. A reader replaces it where the file has its own."""
    options: ReadOptions = field(default_factory=ReadOptions)
    facts: list[str] = field(default_factory=list)
    """The parts of the line that says what was read."""
    notes: list[str] = field(default_factory=list)

    def doubt(self, note: str) -> None:
        """A note that is not needed once the user has said what the input holds."""
        if self.options.layout is None:
            self.notes.append(note)

    def check_options_fit(self, costs: _core.Costs) -> None:
        if self.options.no_road is not None and costs.metric is not None:
            raise InputError("--no-road does not apply to points, which have no costs of their own")

    def description(self, size: int) -> str:
        return "; ".join([counted(size, "stop"), *self.facts])

    def warn(self, place: str, function: str) -> None:
        """Give the notes as warnings, at the line of the caller's own code."""
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("pyaco."):
            level, frame = level + 1, frame.f_back
        for note in self.notes:
            warning = InputWarning(with_keywords(f"{place}: {note}", function))
            warning.note = f"{place}: {note}"
            warnings.warn(warning, stacklevel=level)


def quoted(heading: str) -> str:
    return f"`{named(' '.join(heading.split()))}`"


def listed(words: Sequence[str]) -> str:
    more = len(words) - _MOST_LISTED
    return ", ".join(words[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")

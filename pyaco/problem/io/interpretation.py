"""What a reader understood of its input, and what it had to assume."""

import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from pyaco.errors import InputError, InputWarning
from pyaco.problem.io.options import ReadOptions, with_keywords
from pyaco.problem.problem import Problem
from pyaco.problem.values import counted, named

_MOST_LISTED = 6
_LINE = re.compile(r"(?:^|(?<=on )|(?<=in )|(?<=of )|(?<=from )|(?<=title: ))line ([0-9]{1,7})\b")


@dataclass
class Interpretation:
    """Filled in while one input is read. Notes are given only if the reading succeeds."""

    name: str
    options: ReadOptions = field(default_factory=ReadOptions)
    facts: list[str] = field(default_factory=list)
    """The parts of the line that says what was read."""
    notes: list[str] = field(default_factory=list)

    def doubt(self, note: str) -> None:
        """A note that is not needed once the user has said what the input holds."""
        if self.options.layout is None:
            self.notes.append(note)

    def check_options_fit(self, problem: Problem) -> None:
        if self.options.no_road is not None and problem.costs.metric is not None:
            raise InputError("--no-road does not apply to points, which have no costs of their own")

    @contextmanager
    def lines_called(self, noun: str, first: int = 1) -> Iterator[None]:
        """Reword what a table's reader says of its lines. Line 1 gets the number `first`."""

        def reworded(text: str) -> str:
            return _LINE.sub(lambda match: _place(noun, int(match[1]) + first - 1), text)

        try:
            yield
        except InputError as error:
            raise InputError(reworded(str(error))) from None
        self.facts[:], self.notes[:] = map(reworded, [*self.facts]), map(reworded, [*self.notes])

    def described(self, problem: Problem) -> Problem:
        description = "; ".join([counted(problem.size, "stop"), *self.facts])
        return Problem(problem.name, problem.ids, problem.costs, description)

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


def _place(noun: str, number: int) -> str:
    return f"{noun} {number}" if number else "the keys"

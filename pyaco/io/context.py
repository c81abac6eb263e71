"""What a reader understood of its input, and what it had to assume."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from pyaco.errors import InputError, warn
from pyaco.io.options import ReadOptions, with_keywords
from pyaco.model.places import IdSource, Places
from pyaco.model.values import CityId, counted, named

if TYPE_CHECKING:
    from pyaco.model.arrays import ProblemData

_MOST_LISTED = 6


@dataclass
class ReadContext:
    """Filled in while one input is read. Notes are given only if the reading succeeds."""

    name: str
    """The problem's. A reader replaces it where the file has its own."""
    options: ReadOptions = field(default_factory=ReadOptions)
    facts: list[str] = field(default_factory=list)
    """The parts of the line that says what was read."""
    notes: list[str] = field(default_factory=list)
    names: dict[CityId, str] = field(default_factory=dict)
    """Of the stops that have one beside their id."""
    id_source: IdSource = "named"
    locations: list[tuple[float, float]] = field(default_factory=list)
    """The latitude and longitude of each row, where a routing engine's reply has them."""

    def doubt(self, note: str) -> None:
        """A note that is not needed once the user has said what the input holds."""
        if self.options.layout is None:
            self.notes.append(note)

    def caution(self, note: str) -> None:
        """A note that --as settles, but not the choice of columns."""
        if not self.options.confirmed:
            self.notes.append(note)

    def check(self, problem: "ProblemData") -> None:
        """What can be judged only once all is read."""
        costs = problem.costs
        if self.options.no_road is not None and costs.metric is not None:
            raise InputError("--no-road does not apply to points, which have no costs of their own")
        if costs.metric == "sphere" and (points := costs.coordinates()) is not None:
            from pyaco.model.geocodes import doubtful_geocodes

            self.notes += doubtful_geocodes(points, lambda at: self.places.label(problem.ids[at]))

    @property
    def places(self) -> Places:
        return Places(self.names, id_source=self.id_source)

    def description(self, size: int) -> str:
        return "; ".join([counted(size, "stop"), *self.facts])

    def warn(self, place: str, function: str) -> None:
        for note in self.notes:
            warn(f"{place}: {note}", with_keywords(f"{place}: {note}", function))


def quoted(heading: str) -> str:
    return f"`{named(' '.join(heading.split()))}`"


def listed(words: Sequence[str]) -> str:
    more = len(words) - _MOST_LISTED
    return ", ".join(words[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")

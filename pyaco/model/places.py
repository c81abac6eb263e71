"""What is known of a problem's stops beside their costs: their names, and their map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from pyaco.errors import InputError
from pyaco.model.values import CityId, shown, tidy

if TYPE_CHECKING:
    from pyaco.model.changes import Change

IdSource = Literal["named", "numbered", "requested"]
"""Whether ids are the user's own, only count a matrix's rows, or are a routing engine's words for
the stops of a request."""


@dataclass(frozen=True)
class Places:
    """By id, so that it does not depend on which slots the stops are in."""

    names: Mapping[CityId, str] = field(default_factory=dict)
    """Of the stops that have one beside their id."""
    metric: str | None = None
    """Of the map, if the costs come from a matrix and the stops have positions too."""
    points: Mapping[CityId, Sequence[float]] = field(default_factory=dict)
    id_source: IdSource = "named"

    def label(self, city: CityId) -> CityId:
        """Such as "Mill (17)"."""
        return f"{self.names[city]} ({city})" if city in self.names else city

    def called(self, name: str) -> CityId | None:
        """The stop with this name. A name that several have is refused."""
        if not (cities := self._by_name.get(tidy(name))):
            return None
        first, *others = cities
        if others:
            raise InputError(
                f"{shown(name)} is the name of both {shown(first)} and {shown(others[0])}; "
                "give the id"
            )
        return first

    def after(self, change: Change) -> Places:
        """A stop that moves keeps its name."""
        if not (change.remove or change.add) or not (self.names or self.metric or change.names):
            return self
        names, points = dict(self.names), dict(self.points)
        for city in {*change.remove} - {city.id for city in change.add}:
            names.pop(city, None)
            points.pop(city, None)
        names.update(change.names)
        if self.metric:
            points.update((city.id, city.point) for city in change.add)
        return replace(self, names=names, points=points)

    @cached_property
    def _by_name(self) -> dict[str, list[CityId]]:
        groups: dict[str, list[CityId]] = {}
        for city, name in self.names.items():
            groups.setdefault(tidy(name), []).append(city)
        return groups

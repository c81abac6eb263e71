"""Where a tour's stops and legs lie in a picture."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pyaco.problem.io.tours.itinerary import Itinerary
from pyaco.problem.io.tours.projection import Points, Projection, project, segments

_RING_NOTE = (
    "Not a map: with costs and no coordinates, the stops stand evenly on a circle, in order."
)


@dataclass(frozen=True, eq=False)
class Layout:
    projection: Projection
    """With a point for each stop."""
    lines: Points
    """Rows (x, y, x, y), in the direction of travel."""
    legs: NDArray[np.intp]
    """The leg that each line shows."""
    blocked: NDArray[np.bool_]
    """Whether each line is a closed arc."""

    @classmethod
    def of(cls, itinerary: Itinerary) -> Self:
        """On the problem's coordinates, or on a circle if it has none."""
        size = len(itinerary.stops)
        if itinerary.points is None:
            angles = np.linspace(0, 2 * np.pi, size, endpoint=False)
            ring = np.column_stack([np.sin(angles), np.cos(angles)]).round(12)
            projection = Projection(ring, _RING_NOTE)
        else:
            projection = project(itinerary.points, itinerary.metric)
        points = projection.points
        returns = itinerary.closed and size > 1
        lines, legs = segments(np.vstack([points, points[: int(returns)]]), projection.period)
        return cls(projection, lines, legs, np.isinf(itinerary.legs)[legs])

    def on_screen(self, scale: float, origin: Points) -> tuple[Points, Points]:
        """The points and lines with y downwards, `origin` being the top left corner."""
        factors = np.array([scale, -scale])
        lines = (self.lines - np.tile(origin, 2)) * np.tile(factors, 2)
        return (self.projection.points - origin) * factors, lines


def arrows(lines: Points, shortest: float, spacing: float) -> Points:
    """Rows (x, y, dx, dy): the middle and heading of lines, about `spacing` apart or more."""
    steps = lines[:, 2:] - lines[:, :2]
    lengths = np.hypot(*steps.T)
    chosen = np.flatnonzero(lengths >= shortest)
    chosen = chosen[np.argsort(-lengths[chosen], kind="stable")]
    middles = lines[chosen, :2] + steps[chosen] / 2
    _, longest = np.unique(middles // spacing, axis=0, return_index=True)
    headings = steps[chosen[longest]] / lengths[chosen[longest], None]
    return np.hstack([middles[longest], headings])

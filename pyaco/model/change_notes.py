"""Warns of what is doubtful in a user's changes."""

from pyaco import _core
from pyaco.errors import warn
from pyaco.model.changes import Change
from pyaco.model.metrics import GLOBE
from pyaco.model.places import Places
from pyaco.model.values import shown

_MOST_KEYS = 1_000


class ChangeNotes:
    """For one series of changes, in which each key that is ignored is mentioned once."""

    def __init__(self) -> None:
        self._mentioned: set[str] = set()

    def give(self, change: Change, costs: _core.Costs, places: Places, prefix: str = "") -> None:
        """`costs` and `places` are those before the change."""
        if (keys := change.ignored - self._mentioned) and len(self._mentioned) < _MOST_KEYS:
            self._mentioned |= keys
            warn(
                f"{prefix}ignored the keys {shown(sorted(keys))} of added stops, of which only "
                "the id, the name and the position count"
            )
        added = [city for city in change.add if city.axes == GLOBE]
        if not added or (places.metric or costs.metric) != "sphere":
            return
        # Imported here, so that other changes need no NumPy.
        import numpy as np

        from pyaco.model.geocodes import doubtful_geocodes

        known = [*places.points.values()] if places.metric else costs.coordinates()
        assert known is not None
        points, first = np.vstack([known, [city.point for city in added]]), len(known)
        for note in doubtful_geocodes(points, lambda at: added[at - first].id, first):
            warn(prefix + note)

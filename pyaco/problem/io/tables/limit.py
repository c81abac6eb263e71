"""Refuses a sheet or a list with too many stops, without turning all of it into a table."""

from collections.abc import Sequence

from pyaco import _core
from pyaco.problem.io.interpretation import Interpretation
from pyaco.problem.io.tables.cells import MAX_LINES, SAMPLE_ROWS, table_of
from pyaco.problem.io.tables.reader import columns_in
from pyaco.problem.values import tidy, too_many_cities

HEAD_ROWS = 2 * SAMPLE_ROWS


class StopCounter:
    """Tells from a table's first rows how the others count towards the limit."""

    def __init__(self, head: Sequence[Sequence[object]], reading: Interpretation) -> None:
        self._is_too_wide = all(len(row) > _core.MAX_MATRIX_CITIES for row in head[-3:])
        columns = None if self._is_too_wide else columns_in(table_of(head, "row"), reading)
        roles = columns.roles if columns else {}
        self.ends = [roles[end] for end in ("from", "to") if end in roles]
        """The columns that name stops, in a list of pairs."""
        self.most_rows = MAX_LINES
        """Of those that are not empty, the head included."""
        if self._is_too_wide:
            self.most_rows = _core.MAX_MATRIX_CITIES + SAMPLE_ROWS
        elif columns and not self.ends:
            above = sum(any(cell is not None for cell in row) for row in head[: columns.after])
            self.most_rows = _core.MAX_CITIES + above
        self._labels: set[object] = set()
        self._stops: set[str] = set()

    def check_rows(self, count: int) -> None:
        if count > self.most_rows < MAX_LINES:
            raise too_many_cities(matrix=self._is_too_wide)

    def add_end(self, label: object) -> None:
        if isinstance(label, str | int | float) and label not in self._labels:
            self._labels.add(label)
            self._stops.add(tidy(str(label)))
            # A repeated header gives two more.
            if len(self._stops) > _core.MAX_MATRIX_CITIES + 2:
                raise too_many_cities(matrix=True)

"""The costs in the cells of a table."""

import math
from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.io.numerals import decimal_mark, is_numeral, is_plain, to_number
from pyaco.problem.io.tables.cells import Row, Table, width
from pyaco.problem.values import CityId, shown

CLOSED = {
    *("", "inf", "+inf", "infinity", "∞", "-", "–", "—"),
    *("na", "n/a", "#n/a", "<na>", "nan", "null", "none"),
}


def is_closed(cell: str, no_road: float | str | None = None) -> bool:
    return (word := cell.lower()) in CLOSED or word == no_road


def is_cost(cell: str, no_road: float | str | None = None) -> bool:
    return is_numeral(cell) or is_closed(cell, no_road)


def diagonal_mark(cell: str) -> str:
    """The cell as it counts on a diagonal, where any 0 and any mark are alike."""
    number = to_number(cell, ".") or to_number(cell, ",")
    return str(number) if number else "0"


def off_diagonal(cells: list[str], size: int, column: int) -> list[str]:
    """The row's `size` cells, with 0 for whatever is on the diagonal."""
    if len(cells) < size or width(cells) > size:
        found = len(cells) if len(cells) < size else width(cells)
        raise InputError(f"there are {found:,} costs for {size:,} cities")
    return [*cells[:column], "0", *cells[column + 1 : size]]


def _may_have_other_marks(table: Table) -> bool:
    """Whether the numbers may be spelt otherwise than in Python."""
    if table.separator == ",":
        return '"' in table.text
    return "," in table.text or (table.separator == ";" and "." in table.text)


class CostSpelling(NamedTuple):
    mark: str
    """The decimal mark."""
    no_road: float | str | None

    @classmethod
    def of(cls, table: Table, costs: Iterable[Row], no_road: float | str | None) -> Self:
        """`costs` are gone through only if the text leaves the mark in doubt."""
        if not _may_have_other_marks(table):
            return cls(".", no_road)
        return cls(decimal_mark(costs, semicolons=table.separator == ";"), no_road)

    def row(self, cells: list[str], ids: list[CityId]) -> ArrayLike:
        costs = self.whole_row("\t".join(cells), "\t", len(cells))
        if costs is not None:
            return costs
        return [self.cost(cell.strip(), city) for cell, city in zip(cells, ids, strict=True)]

    def whole_row(self, text: str, separator: str, size: int) -> ArrayLike | None:
        """The quick way. None unless the text is just `size` sound costs."""
        spaced = separator == " "
        if not spaced:
            text = f"\t{text}\t".replace(separator, "\t")
            # Two rounds fill neighbouring empty cells.
            text = text.replace("\t\t", "\tinf\t").replace("\t\t", "\tinf\t")[1:-1]
        if self.mark == ",":
            text = text.replace(".", "?").replace(",", ".")
        if "a" in text or "A" in text:
            text = text.replace("NaN", "inf").replace("nan", "inf").replace("NA", "inf")
        if not is_plain(text) or "\n" in text or not text.strip():
            return None
        try:
            costs = np.loadtxt([text], delimiter=None if spaced else "\t", ndmin=1)
        except ValueError:
            return None
        closed = np.count_nonzero(costs > _core.MAX_MAGNITUDE)
        if len(costs) != size or (closed and closed != text.count("inf")):
            return None
        if isinstance(self.no_road, float):
            costs[costs == self.no_road] = math.inf
        return costs if costs.min() >= 0 else None

    def cost(self, cell: str, destination: CityId) -> float:
        cost = to_number(cell, self.mark)
        if cost is None and is_closed(cell, self.no_road):
            return math.inf
        if cost is not None and cost == self.no_road:
            return math.inf
        if cost is not None and 0 <= cost <= _core.MAX_MAGNITUDE:
            return cost
        what = f"the cost to {shown(destination)}, {shown(cell)},"
        if cost is None and is_numeral(cell):
            raise InputError(f"{what} has another decimal mark than the other numbers")
        value = shown(cell) if cost is None else f"{cost:.17g}"
        raise InputError(
            f"{what} is not a number from 0 to {_core.MAX_MAGNITUDE:g}; if it stands for no road, "
            f"give --no-road {value}"
        )

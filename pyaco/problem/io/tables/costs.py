"""The costs in one row of a matrix."""

import math

import numpy as np
from numpy.typing import ArrayLike

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.io.numerals import is_numeral, is_plain, to_number
from pyaco.problem.io.tables.cells import width
from pyaco.problem.values import CityId, shown

CLOSED = {"", "inf", "+inf", "infinity", "∞", "-", "–"}


def off_diagonal(cells: list[str], size: int, column: int) -> list[str]:
    """The row's `size` cells, with 0 for whatever is on the diagonal."""
    if len(cells) < size or width(cells) > size:
        found = len(cells) if len(cells) < size else width(cells)
        raise InputError(f"there are {found:,} costs for {size:,} cities")
    return [*cells[:column], "0", *cells[column + 1 : size]]


def row_costs(cells: list[str], mark: str, ids: list[CityId]) -> ArrayLike:
    costs = whole_row("\t".join(cells), "\t", mark, len(cells))
    if costs is not None:
        return costs
    return [_cost(cell.strip(), mark, city) for cell, city in zip(cells, ids, strict=True)]


def whole_row(text: str, separator: str, mark: str, size: int) -> ArrayLike | None:
    """The quick way. None unless the text is just `size` sound costs."""
    spaced = separator == " "
    if not spaced:
        text = f"\t{text}\t".replace(separator, "\t")
        # Two rounds fill neighbouring empty cells.
        text = text.replace("\t\t", "\tinf\t").replace("\t\t", "\tinf\t")[1:-1]
    if mark == ",":
        text = text.replace(".", "?").replace(",", ".")
    if not is_plain(text) or "\n" in text or not text.strip():
        return None
    try:
        costs = np.loadtxt([text], delimiter=None if spaced else "\t", ndmin=1)
    except ValueError:
        return None
    closed = np.count_nonzero(costs > _core.MAX_MAGNITUDE)
    sound = len(costs) == size and costs.min() >= 0 and (not closed or closed == text.count("inf"))
    return costs if sound else None


def _cost(cell: str, mark: str, destination: CityId) -> float:
    if cell.lower() in CLOSED:
        return math.inf
    cost = to_number(cell, mark)
    if cost is not None and 0 <= cost <= _core.MAX_MAGNITUDE:
        return cost
    what = f"the cost to {shown(destination)}, {shown(cell)},"
    if cost is None and is_numeral(cell):
        raise InputError(f"{what} has another decimal mark than the other numbers")
    raise InputError(
        f"{what} is not a number from 0 to {_core.MAX_MAGNITUDE:g}; for a missing arc, leave "
        "the cell empty or write inf"
    )

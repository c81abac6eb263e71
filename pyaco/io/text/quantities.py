"""Costs that come with a unit: durations, distances and amounts of money."""

import math
import re
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyaco.errors import InputError
from pyaco.io.text.numerals import decimal_mark, is_numeral, to_number
from pyaco.model.arrays import is_missing, number_table
from pyaco.model.durations import parse_duration, seconds_in
from pyaco.model.values import shown

EXPECTED = "a number, a duration such as 0:11:00, or a distance such as 11 km"

_METRES = {"m": 1.0, "km": 1_000.0, "mi": 1_609.344, "yd": 0.9144, "ft": 0.3048}
_UNITS = {
    word: unit
    for unit, words in {
        "m": "m meter meters metre metres",
        "km": "km kms kilometer kilometers kilometre kilometres",
        "mi": "mi mile miles",
        "yd": "yd yds yards",
        "ft": "ft feet",
        "€": "€ eur",
        "$": "$ usd",
        "£": "£ gbp",
        "¥": "¥ jpy",
    }.items()
    for word in words.split()
}
_WITH_UNIT = re.compile(r"([$€£¥])\s*+(.++)|([0-9.][^a-zA-Z$€£¥]*+)([a-zA-Z]++|[$€£¥])\.?")
_SECONDS = "seconds"


def is_quantity(cell: str) -> bool:
    return parse_duration(cell) is not None or _number_and_unit(cell) is not None


def is_amount(cell: str) -> bool:
    """A number, with or without a unit."""
    return is_numeral(cell) or is_quantity(cell)


def rough_amount(cell: str) -> float | None:
    """Good for telling one cell from another, and from 0, before the table's units are known."""
    number, _ = _number_and_unit(cell) or (cell, "")
    readings = (parse_duration(cell), to_number(number, "."), to_number(number, ","))
    return next((value for value in readings if value is not None), None)


def _number_and_unit(cell: str) -> tuple[str, str] | None:
    if not (match := _WITH_UNIT.fullmatch(cell)):
        return None
    number, word = (match[2] or match[3]).strip(), match[1] or match[4]
    unit = _UNITS.get(word.lower() if len(word) > 1 else word)
    return (number, unit) if unit and is_numeral(number) else None


def in_one_unit(
    cells: Mapping[str, int], place: Callable[[int], str], *, semicolons: bool = False
) -> tuple[dict[str, float], str]:
    """The values of those `cells` that have a unit, and the unit that they are now in.

    Each cell comes with its line. Durations are in seconds, and distances in their largest unit.
    """
    seconds = {cell: time for cell in cells if (time := parse_duration(cell)) is not None}
    measures = {cell: parts for cell in cells if (parts := _number_and_unit(cell))}
    # "5m" is minutes among durations, and otherwise metres.
    if seconds.keys() - measures.keys():
        measures = {cell: parts for cell, parts in measures.items() if cell not in seconds}
    else:
        seconds = {}
    kinds = {cell.count(":"): cell for cell, time in reversed(seconds.items()) if time}
    if len(kinds.keys() & {1, 2}) > 1:
        raise InputError(
            f"{place(cells[kinds[1]])}: beside {shown(kinds[2])}, {shown(kinds[1])} may be hours "
            "and minutes, or minutes and seconds; write them all as 0:11:00"
        )
    examples = {_SECONDS: next(iter(kinds.values()))} if kinds else {}
    for cell, (_, unit) in measures.items():
        examples.setdefault("m" if unit in _METRES else unit, cell)
    if bare := next((cell for cell in cells if is_numeral(cell) and rough_amount(cell)), None):
        examples[""] = bare
    if len(examples) > 1:
        first, other, *_ = sorted(examples.values(), key=cells.__getitem__)
        raise InputError(
            f"{place(cells[other])}: the costs {shown(first)} and {shown(other)} cannot be "
            "compared; give all of them units of one kind, or none"
        )
    if not measures:
        return seconds, _SECONDS
    numbers = ((cells[cell], [number]) for cell, (number, _) in measures.items())
    mark = decimal_mark(numbers, semicolons=semicolons, place=place)
    largest = max({unit for _, unit in measures.values()}, key=lambda unit: _METRES.get(unit, 1))
    values = dict(seconds)  # Any durations among distances are 0.
    for cell, (number, unit) in measures.items():
        if (value := to_number(number, mark)) is not None:
            values[cell] = value if unit == largest else value * _METRES[unit] / _METRES[largest]
    return values, largest


def cost_table(array: ArrayLike, what: str, facts: list[str]) -> NDArray[np.float64]:
    """`number_table` for costs in memory, which may be durations or text with units."""
    if getattr(getattr(array, "dtype", None), "kind", "") == "m":
        facts.append(f"in {_SECONDS}")
        return number_table(np.asanyarray(array) / np.timedelta64(1, "s"), what)
    rows = array if isinstance(array, list | tuple) else []
    # numpy would take its own durations for their counts, in whatever unit they have.
    counts = any(isinstance(v, np.timedelta64) for row in rows[:2] if np.iterable(row) for v in row)
    if counts:
        return _table_in_one_unit(_texts(array), what, facts)
    try:
        return number_table(array, what)
    except InputError:
        texts = _texts(array)
        if not any(is_quantity(cell) for row in texts for cell in row):
            raise
    return _table_in_one_unit(texts, what, facts)


def _table_in_one_unit(texts: list[list[str]], what: str, facts: list[str]) -> NDArray[np.float64]:
    lines = {cell: line for line, row in reversed([*enumerate(texts)]) for cell in row}
    values, unit = in_one_unit(lines, "row {}".format)
    for cell in lines.keys() - values.keys():
        if cell and rough_amount(cell) != 0:
            raise InputError(f"row {lines[cell]}: the cost {shown(cell)} is not {EXPECTED}")
        values[cell] = 0 if cell else math.nan
    facts.append(f"in {unit}")
    return number_table([[values[cell] for cell in row] for row in texts], what)


def _texts(array: Any) -> list[list[str]]:
    """Empty unless it has rows."""
    if not np.iterable(array) or not all(np.iterable(r) and not isinstance(r, str) for r in array):
        return []
    return [[*map(_text, row)] for row in array]


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    seconds = seconds_in(value)
    number = value if seconds is None else seconds
    if is_missing(number) or (isinstance(number, Real) and number == math.inf):
        return ""
    return str(value)[:100] if seconds is None else f"{seconds:.9f}s"

"""Split a section's lines into fields, and spell their numbers as Python does."""

import re
from collections.abc import Sequence

from pyaco.errors import InputError
from pyaco.problem.tsplib.document import Line
from pyaco.problem.values import shown

Row = tuple[int, list[str]]
"""A line's number and its fields."""

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_COMMA_NUMBER = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def split_rows(lines: Sequence[Line]) -> list[Row]:
    rows = [(number, _fields(text)) for number, text in lines]
    if not any("," in text for _, text in lines):
        return rows
    commas = [
        (number, field)
        for number, fields in rows
        for field in fields
        if _COMMA_NUMBER.fullmatch(field)
    ]
    if commas and (
        all(_MAYBE_THOUSANDS.fullmatch(field) for _, field in commas)
        or any("." in text for _, text in lines)
    ):
        number, field = commas[0]
        raise InputError(
            f"line {number}: the comma in {shown(field)} may or may not be a decimal mark; "
            "write numbers with a decimal point and no thousands separator"
        )
    return [(number, [field.replace(",", ".") for field in fields]) for number, fields in rows]


def _fields(text: str) -> list[str]:
    fields = text.replace("\N{MINUS SIGN}", "-").replace(";", " ").replace(", ", " ").split()
    if len(fields) == 1 and fields[0].count(",") > 1:
        return fields[0].rstrip(",").split(",")
    return [field.removesuffix(",") for field in fields if field != ","]

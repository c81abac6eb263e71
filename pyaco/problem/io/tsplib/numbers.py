"""Split a section's lines into fields, and spell their numbers as Python does."""

import re
from collections.abc import Iterable, Iterator

from pyaco.errors import InputError
from pyaco.problem.io.numerals import is_plain
from pyaco.problem.io.tsplib.document import Document, Line, lines_of
from pyaco.problem.values import shown

Row = tuple[int, list[str]]
"""A line's number and its fields."""

_COMMA_NUMBER = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def check_commas(document: Document, key: str) -> None:
    """Refuse a section unless every comma within a field is surely a decimal mark."""
    commas = (
        (number, field)
        for block in document.blocks(key)
        if "," in block[1]
        for number, text in lines_of(block)
        for field in _fields(text)
        if "," in field and _COMMA_NUMBER.fullmatch(field)
    )
    first = next(commas, None)
    if first and (
        any("." in text for _, text in document.blocks(key))
        or (
            _MAYBE_THOUSANDS.fullmatch(first[1])
            and all(_MAYBE_THOUSANDS.fullmatch(field) for _, field in commas)
        )
    ):
        raise InputError(
            f"line {first[0]}: the comma in {shown(first[1])} may or may not be a decimal mark; "
            "write numbers with a decimal point and no thousands separator"
        )


def split_rows(lines: Iterable[Line]) -> Iterator[Row]:
    for number, text in lines:
        if fields := _fields(text):
            yield number, [field.replace(",", ".") for field in fields]


def normalised(block: Line) -> str:
    """The block with white space between its fields, and decimal points."""
    if is_plain(block[1]):
        return block[1]
    return "\n".join(" ".join(_fields(text)) for _, text in lines_of(block)).replace(",", ".")


def _fields(text: str) -> list[str]:
    fields = text.replace("\N{MINUS SIGN}", "-").replace(";", " ").replace(", ", " ").split()
    if len(fields) == 1 and fields[0].count(",") > 1:
        return fields[0].rstrip(",").split(",")
    return [field.removesuffix(",") for field in fields if field != ","]

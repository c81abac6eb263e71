"""Numbers as people write them: with either decimal mark, and with grouped thousands."""

import re
from collections.abc import Callable, Iterable

from pyaco.errors import InputError
from pyaco.model.values import shown

_NUMBER = re.compile(r"[+-]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
# The minus sign, and the full-width forms of East Asian keyboards.
_TO_ASCII = {0x2212: ord("-")} | {0xFEE0 + code: code for code in b"+,-.0123456789"}
_GROUPS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\u2019"
# Before Python 3.11.5, a possessive group keeps a failed try's text unless it ends in `|(?!)`.
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{other}{_GROUPS}][0-9]{{3}}|(?!))++(?=\{mark}|$)")
    for mark, other in (".,", ",.")
}


def is_number(field: str) -> bool:
    """In Python's own spelling."""
    return _NUMBER.fullmatch(field) is not None


def is_plain(text: str) -> bool:
    """Whether only white space and the characters of Python's numbers and of `inf` occur."""
    return text.isascii() and not text.encode().translate(None, b"0123456789.+-eEinf \t\n")


def to_number(cell: str, mark: str) -> float | None:
    if mark == "." and _NUMBER.fullmatch(cell):
        return float(cell)
    cell = cell.strip().translate(_TO_ASCII)
    if grouped := _GROUPED[mark].match(cell):
        cell = re.sub(r"[^-0-9]", "", grouped[0]) + cell[grouped.end() :]
    if mark == ",":
        cell = "" if "." in cell else cell.replace(",", ".")
    return float(cell) if is_number(cell) else None


def is_numeral(cell: str) -> bool:
    """Under either decimal mark."""
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def decimal_mark(
    rows: Iterable[tuple[int, list[str]]],
    *,
    semicolons: bool,
    place: Callable[[int], str] = "line {}".format,
) -> str:
    """The mark of the first number that can be read one way only.

    Without one, "1.234" is a decimal and "1,234" is refused. In a file with `semicolons` either is
    a decimal, unless it stands among numbers like "987", as thousands would.
    """
    doubts: dict[str, tuple[int, str]] = {}
    small_wholes = False
    for number, cells in rows:
        for cell in map(str.strip, cells):
            if "." not in cell and "," not in cell:
                small_wholes |= cell.isdigit() and cell != "0"
                continue
            marks = [mark for mark in ".," if to_number(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
            if marks:
                doubts.setdefault("," if "," in cell else ".", (number, cell))
    if semicolons and len(doubts) == 1 and not small_wholes:
        return next(iter(doubts))
    doubt = doubts.get(",") or (doubts.get(".") if semicolons else None)
    if doubt:
        raise InputError(
            f"{place(doubt[0])}: {shown(doubt[1])} may have a decimal mark or a thousands "
            "separator; write numbers with no thousands separator, or with a fourth decimal"
        )
    return "."

"""Checks of the single values that users give: ids, coordinates and costs."""

import math
import re
import reprlib
import struct
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Protocol

from pyaco import _core
from pyaco.errors import InputError

CityId = int | str

_ID_LIMIT = 10**18
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_LARGEST_EXACT_INTEGER = 2**53


class ProblemLike(Protocol):
    """A Problem, for the modules that it imports."""

    @property
    def name(self) -> str: ...
    @property
    def ids(self) -> tuple[CityId, ...]: ...
    @property
    def costs(self) -> _core.Costs: ...


def shown(value: object) -> str:
    """A user's value as a message may quote it: short, and with control characters escaped."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    return reprlib.repr(value)


def named(city: CityId) -> str:
    """An id within a sentence, quoted only where it has to be."""
    text = str(city)
    return text if text.isprintable() and len(text) <= 60 else shown(city)


def counted(amount: int, noun: str, plural: str = "") -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


@contextmanager
def located(place: object) -> Iterator[None]:
    """Say where an InputError arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def plain(number: float) -> int | float:
    """The number as an int where it is whole, so that it prints without ".0"."""
    whole = number.is_integer() and abs(number) < _LARGEST_EXACT_INTEGER
    return int(number) if whole else number


def city_id(value: object) -> CityId:
    if type(value) is int and abs(value) < _ID_LIMIT:
        return value
    if isinstance(value, float):
        value = plain(value)
    if isinstance(value, int | Integral) and not isinstance(value, bool):
        if abs(int(value)) < _ID_LIMIT:
            return int(value)
    elif isinstance(value, str) and value and value.encode(errors="replace").decode() == value:
        return str(value)
    raise InputError(f"an id is a name or a whole number of up to 18 digits, not {shown(value)}")


def other_spelling(city: CityId) -> CityId:
    """The name "7" for the number 7, and the reverse. Any other name is returned as it is."""
    if not isinstance(city, str):
        return str(city)
    return int(city) if _WHOLE_NUMBER.fullmatch(city) else city


def tidy(name: str) -> str:
    """Without the differences that a reader cannot see: of spaces, and of how accents are coded."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def finite_or_none(length: float) -> float | None:
    """JSON has no infinity."""
    return length if length < math.inf else None


def unpack_tour(tour: bytes, ids: Sequence[CityId]) -> list[CityId]:
    """The ids along one of the core's tours."""
    return [ids[slot] for slot in struct.unpack(f"<{len(ids)}I", tour)]


def bounded_number(value: object, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, float | Real):
        raise InputError(f"{what} must be a number, not {shown(value)}")
    try:
        # Converted first, since the limit overflows the type of a narrow numpy number.
        number = float(value)
    except OverflowError:
        number = math.inf
    if not abs(number) <= (limit := _core.MAX_MAGNITUDE):
        raise InputError(f"{what} must be a number within ±{limit:g}, not {shown(value)}")
    return number


def truth(value: object, what: str) -> bool:
    """Also of 0, 1, None and numpy's booleans, but of no text: "no" would be true."""
    if value is None or (
        hasattr(value, "__int__") and getattr(value, "ndim", 0) == 0 and value in (0, 1)
    ):
        return bool(value)
    raise InputError(f"{what} must be True or False, not {shown(value)}")


def without_repeated_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """For json's `object_pairs_hook`: of two values under one key, it would keep the last."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        (key, _), *_ = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {shown(key)} is given twice")
    return fields


def check_size(size: int, *, matrix: bool) -> None:
    limit, kind = _size_limit(matrix)
    if size < 1:
        raise InputError("a problem needs at least one city")
    if size > limit:
        raise InputError(f"{size:,} cities are too many: the limit with {kind} is {limit:,}")


def named_arc(arc: tuple[CityId, CityId]) -> str:
    return " to ".join(map(named, arc))


def too_many_cities(*, matrix: bool) -> InputError:
    """For a reader that stops at the limit, and so does not know how many there are."""
    limit, kind = _size_limit(matrix)
    return InputError(f"too many cities: the limit with {kind} is {limit:,}")


def _size_limit(matrix: bool) -> tuple[int, str]:
    if matrix:
        return _core.MAX_MATRIX_CITIES, "a cost matrix"
    return _core.MAX_CITIES, "coordinates"

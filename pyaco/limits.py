"""Ranges of numbers that check a value and can describe themselves."""

from numbers import Integral, Real
from typing import Any, NamedTuple

from pyaco.errors import InputError


class Range(NamedTuple):
    """Both ends are included."""

    kind: type[int] | type[float]
    low: float
    high: float

    def __str__(self) -> str:
        noun = "a whole number" if self.kind is int else "a number"
        return f"{noun} from {self.low:,} to {self.high:,}"

    def check(self, name: str, value: Any) -> Any:
        """The value as a plain int or float, which numpy's scalars are not."""
        numeric = isinstance(value, Integral if self.kind is int else Real)
        if not numeric or isinstance(value, bool) or not self.low <= value <= self.high:
            raise InputError(f"{name} must be {self}, not {value!r}")
        return self.kind(value)


class Switch:
    """The limits of a setting that is on or off."""

    kind = bool

    def check(self, name: str, value: Any) -> bool:
        if not isinstance(value, bool):
            raise InputError(f"{name} must be true or false, not {value!r}")
        return value


class Choice(NamedTuple):
    """The limits of a setting that is one of some words."""

    words: tuple[str, ...]
    kind: type[str] = str

    def check(self, name: str, value: Any) -> str:
        if not isinstance(value, str) or value.lower() not in self.words:
            words = f"{', '.join(self.words[:-1])} or {self.words[-1]}"
            raise InputError(f"{name} must be {words}, not {value!r:.40}")
        return value.lower()


ITERATIONS = Range(int, 1, 10**9)
SEEDS = Range(int, 0, 2**64 - 1)
THREADS = Range(int, 1, 1024)

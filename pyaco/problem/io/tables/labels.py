"""From the labels in a table to ids."""

import re
from collections.abc import Sequence

from pyaco.errors import InputError
from pyaco.problem.values import CityId, other_spelling, shown, tidy

_WHOLE_AS_DECIMAL = re.compile(r"(-?[0-9]{1,18})[.,]0+")


def to_ids(labels: Sequence[tuple[int, str]]) -> list[CityId]:
    """Each label comes with its line. "7" is a number, and "007" a name."""
    if all(_WHOLE_AS_DECIMAL.fullmatch(label) for _, label in labels):
        labels = [(number, label.rstrip("0")[:-1]) for number, label in labels]
    lines: dict[CityId, int] = {}
    for number, label in labels:
        city = other_spelling(label)
        if not label:
            raise InputError(f"line {number}: a city has no id or name")
        if city in lines:
            raise InputError(
                f"line {number}: id {shown(city)} is used twice, first on line {lines[city]}"
            )
        lines[city] = number
    return list(lines)


def counts_up(labels: Sequence[str]) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(label == str(k) for k, label in enumerate(labels, start)) for start in (0, 1))


def label_key(label: str) -> str:
    """What must agree between a row's label and its column's."""
    return tidy(label).casefold()

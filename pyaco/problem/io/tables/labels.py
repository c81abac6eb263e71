"""From the labels in a table to ids."""

import re
from collections.abc import Callable, Sequence

from pyaco.errors import InputError
from pyaco.problem.values import CityId, other_spelling, shown, tidy

_WHOLE_AS_DECIMAL = re.compile(r"(-?[0-9]{1,18})[.,]0+")


def label_ids(labels: Sequence[tuple[int, str]]) -> list[CityId]:
    """Each label comes with its line. "7" is a number, and "007" a name."""
    for number, label in labels:
        if not label:
            raise InputError(f"line {number}: a city has no id or name")
    if all(_WHOLE_AS_DECIMAL.fullmatch(label) for _, label in labels):
        return [other_spelling(label.rstrip("0")[:-1]) for _, label in labels]
    return [other_spelling(label) for _, label in labels]


def to_ids(labels: Sequence[tuple[int, str]]) -> list[CityId]:
    """Refuses a repeat."""
    lines: dict[CityId, int] = {}
    for (number, _), city in zip(labels, label_ids(labels), strict=True):
        if city in lines:
            raise InputError(
                f"line {number}: id {shown(city)} is used twice, first on line {lines[city]}"
            )
        lines[city] = number
    return list(lines)


def has_repeats(labels: Sequence[str]) -> bool:
    return len({*labels}) < len(labels)


def counts_up(labels: Sequence[str]) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(label == str(k) for k, label in enumerate(labels, start)) for start in (0, 1))


def matching_columns(
    rows: Sequence[str], columns: Sequence[str], key: Callable[[str], str]
) -> list[int] | None:
    """For each row's label, the column that has it; None unless the two sides agree by `key`."""
    places = {key(label): column for column, label in enumerate(columns)}
    if len(places) < len(columns) or {*map(key, rows)} != {*places}:
        return None
    return [places[key(label)] for label in rows]


def label_key(label: str) -> str:
    """What must agree between a row's label and its column's."""
    return tidy(label).casefold()


def letters_key(label: str) -> str:
    """What is left to agree when R has made a heading of a label: "1 Quay" becomes "X1.Quay"."""
    return re.sub(r"^x(?=[0-9])|[\W_]", "", label_key(label))

"""The options that settle how a problem is read."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, Self

from pyaco.errors import InputError
from pyaco.model.metrics import AXIS_SPELLINGS, GLOBE, SPACE
from pyaco.model.values import shown

KEYWORDS = ("as", "as_", "columns", "no_road", "encoding", "sheet", "skip_lines")
"""`as` is a word of Python, so a call spells it `as_`."""
LAYOUTS = ("points", "matrix", "pairs")
PAIR = ("from", "to", "cost")
ROLES = ("id", *SPACE, *GLOBE, *PAIR)

ColumnChoice = str | Mapping[str, str | int]

_MAX_SKIPPED_LINES = 1_000_000
_SYNONYMS = AXIS_SPELLINGS | {"name": "id"}


@dataclass(frozen=True)
class ReadOptions:
    layout: str | None = None
    """As given, or as the columns imply."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """For each role a heading or a number from 1, in the order given."""
    no_road: float | str | None = None
    """A word is in lower case."""
    encoding: str | None = None
    sheet: str | None = None
    skip_lines: int | None = None
    confirmed: bool = False
    """Whether the layout was given in so many words."""
    for_two_files: bool = False
    """Whether the encoding may be meant for the other."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """From any of KEYWORDS, checked. None stands for an option that is left out."""
        for key in given:
            if key not in KEYWORDS:
                raise InputError(f"there is no option {shown(key)} for reading a problem")
        values = {key.removesuffix("_"): each for key, each in given.items() if each is not None}
        columns = _columns(values.get("columns", {}))
        return cls(
            _layout(values.get("as"), columns),
            columns,
            _no_road(values.get("no_road")),
            _encoding(values.get("encoding")),
            _sheet(values.get("sheet")),
            _skip_lines(values.get("skip_lines")),
            confirmed="as" in values,
        )

    def allow(self, what: str, *names: str) -> None:
        """Refuse every option but those named, since it would be ignored."""
        names += ("encoding",) * self.for_two_files
        for name in ("columns", "no_road", "encoding", "sheet", "skip_lines"):
            if name not in names and getattr(self, name) not in (None, {}):
                raise InputError(f"--{name.replace('_', '-')} does not apply to {what}")

    def check_fit_table(self) -> None:
        """Only a routing service's reply has matrices for cost= to choose among."""
        if self.layout == "matrix" and self.columns:
            raise InputError(
                "--columns cost=COLUMN is for a table of pairs, and --as matrix reads every column "
                "as costs; leave one of them out"
            )

    def expect(self, layout: str, what: str) -> None:
        if self.layout not in (None, layout):
            given = "--columns" if self.columns else f"--as {self.layout}"
            raise InputError(f"{given} does not fit {what}")


def with_keywords(message: str, function: str) -> str:
    """Add how a Python caller spells the options that a message names."""
    flags = dict.fromkeys(
        re.findall(r"--(as|columns|no-road|encoding|sheet|skip-lines)\b", message)
    )
    names = ", ".join("as_=" if flag == "as" else f"{flag.replace('-', '_')}=" for flag in flags)
    return f"{message} (in Python: {names} in {function})" if flags else message


def column_roles(given: object) -> dict[str, str]:
    """The column that --columns names for each role, whether or not the roles go together."""
    pairs: list[tuple[object, object]]
    if isinstance(given, str):
        # A heading may hold commas.
        parts = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", given)]
        pairs = [(role, column) for role, _, column in parts]
    elif isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = [(given, "")]
    columns: dict[str, str] = {}
    for key, column in pairs:
        named = isinstance(column, str | Integral) and not isinstance(column, bool)
        if not named or not str(column).strip():
            raise InputError(
                f"--columns takes ROLE=COLUMN, as in lat=Breite,lon=3, not {shown(given)}"
            )
        word = str(key).strip().lower()
        if (role := _SYNONYMS.get(word, word)) not in ROLES:
            raise InputError(f"--columns has no role {shown(word)}; choose from {', '.join(ROLES)}")
        if role in columns:
            raise InputError(f"--columns names {role} twice")
        columns[role] = str(column).strip()
    return columns


def _columns(given: object) -> dict[str, str]:
    columns = column_roles(given)
    if not any({*columns} <= {*roles} for roles in (("id", *SPACE), ("id", *GLOBE), PAIR)):
        raise InputError(
            "--columns takes x and y (and z), or lat and lon, each with an id if you like; or "
            f"from, to and cost; but not {', '.join(columns)} together"
        )
    return columns


def _layout(given: object, columns: Mapping[str, str]) -> str | None:
    implied = None if not columns else "pairs" if {*columns} <= {*PAIR} else "points"
    if given is None:
        return implied
    if not isinstance(given, str) or (layout := given.lower()) not in LAYOUTS:
        raise InputError(f"--as takes points, matrix or pairs, not {shown(given)}")
    # In a routing service's reply, cost= chooses among its matrices.
    if implied not in (None, layout) and not (layout == "matrix" and [*columns] == ["cost"]):
        raise InputError(f"--columns describes {implied}, which does not fit --as {layout}")
    return layout


def _no_road(given: object) -> float | str | None:
    if given is None:
        return None
    if isinstance(given, bool) or not isinstance(given, str | Real):
        raise InputError(f"--no-road takes a number or a word, not {shown(given)}")
    try:
        number = float(given)
    except ValueError:
        return str(given).strip().lower()
    except OverflowError:
        return math.inf
    return math.inf if math.isnan(number) else number


def _encoding(given: object) -> str | None:
    if given is None:
        return None
    try:
        "1".encode(str(given))
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding takes a name such as utf-8, cp1251 or shift_jis, not {shown(given)}"
        ) from None
    return str(given)


def _sheet(given: object) -> str | None:
    if given is not None and (isinstance(given, bool) or not isinstance(given, str | Integral)):
        raise InputError(f"--sheet takes a name, or a number from 1, not {shown(given)}")
    return None if given is None else str(given)


def _skip_lines(given: object) -> int | None:
    if given is None:
        return None
    if isinstance(given, Integral) and not isinstance(given, bool):  # noqa: SIM102
        if 0 <= int(given) <= _MAX_SKIPPED_LINES:
            return int(given)
    raise InputError(
        f"--skip-lines takes a number from 0 to {_MAX_SKIPPED_LINES:,}, not {shown(given)}"
    )

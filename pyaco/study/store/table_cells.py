"""One line of runs.csv as a Row."""

import re
from dataclasses import fields, replace
from typing import Any

from pyaco.errors import InputError
from pyaco.problem.io.numerals import to_number
from pyaco.problem.values import shown
from pyaco.search.settings import Settings
from pyaco.study.rows import SETTING_NAMES, Row
from pyaco.study.store.table import COLUMNS, unguarded

RUN_ID = re.compile(r"r[0-9a-f]{20}")
# The columns of format 1. A setting added later takes its default in a file that lacks it.
REQUIRED = (
    *("instance", "mu", "topology", "schedule", "magnitude", "vary", "frequency", "environments"),
    *("changes", "seed", "environment_seed", "ants", "alpha", "beta", "rho", "candidates"),
    *("local_search", "diversity_every", "offline_performance", "best_before_change"),
    *("migrations", "mean_diversity", "search_seconds", "finished_at", "version"),
    *("instance_hash", "links_hash", "changes_hash", "run_id"),
)

_KINDS: dict[str, type] = {
    **{s.name: s.metadata["limits"].kind for s in fields(Settings) if s.metadata["limits"]},
    **dict.fromkeys(("offline_performance", "best_before_change", "mean_diversity"), float),
    "search_seconds": float,
    "migrations": int,
}
FRACTIONAL = tuple(name for name, kind in _KINDS.items() if kind is float)
_MAY_BE_EMPTY = {"instance", "vary", "changes", "mean_diversity", "links_hash", "changes_hash"}
_HASH = re.compile(r"[0-9a-f]{64}")
_SHAPES = {"run_id": RUN_ID} | dict.fromkeys(("instance_hash", "links_hash", "changes_hash"), _HASH)
# Spreadsheets translate these two words.
_TRUTHS = dict.fromkeys(("true", "1", "yes", "wahr", "vrai", "verdadero", "vero"), True)
_TRUTHS |= dict.fromkeys(("false", "0", "no", "falsch", "faux", "falso"), False)


def parse_row(record: dict[str, str], mark: str) -> Row:
    """`mark` is the file's decimal mark."""
    values = {"instance": ""}
    for name in COLUMNS:
        if cell := record.get(name):
            values[name] = _value(name, cell, mark)
        elif name in REQUIRED and name not in _MAY_BE_EMPTY:
            raise InputError(f"{name} is empty")
    return _row(values)


def _row(values: dict[str, Any]) -> Row:
    settings = Settings(**{name: values.pop(name) for name in SETTING_NAMES if name in values})
    row = Row(settings=settings, **values)
    return row if row.instance else replace(row, instance=row.instance_hash[:6])


def _value(name: str, cell: str, mark: str) -> Any:
    kind = _KINDS.get(name, str)
    value: object
    if kind is bool:
        value = _TRUTHS.get(cell.lower())
    elif kind is int:
        value = _whole_number(cell, mark)
    elif kind is float:
        number = to_number(cell, mark)
        value = number if number is not None and 0 <= number < float("inf") else None
    else:
        value = unguarded(cell) if name not in _SHAPES or _SHAPES[name].fullmatch(cell) else None
    if value is None:
        raise InputError(f"{name} cannot be {shown(cell)}")
    return value


def _whole_number(cell: str, mark: str) -> int | None:
    if re.fullmatch(r"[0-9]{1,20}", cell):
        return int(cell)
    number = to_number(cell, mark)
    # Past 15 digits, a number in any other spelling has been rounded.
    return int(number) if number is not None and number.is_integer() and number < 1e15 else None

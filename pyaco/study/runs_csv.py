"""Writes runs.csv, and reads it even after a crash has torn it or a spreadsheet has saved it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from pyaco.colonies.settings import Settings
from pyaco.errors import InputError
from pyaco.io.tables.cells import Table, candidate_tables, csv_line
from pyaco.io.text.decoding import decode, read_bytes
from pyaco.io.text.numerals import decimal_mark, to_number
from pyaco.model.values import located, shown
from pyaco.study.rows import FIRST_SETTING_NAMES, SETTING_NAMES, Row

TABLE = "runs.csv"
_RESULT_NAMES = tuple(
    each.name for each in fields(Row) if each.name not in ("instance", "settings")
)
# Those of format 1, in whose files the later settings have their defaults.
_FIRST_COLUMNS = (
    *("instance", *FIRST_SETTING_NAMES, "offline_performance", "best_before_change"),
    *("migrations", "mean_diversity", "search_seconds", "finished_at", "version"),
    *("instance_hash", "links_hash", "changes_hash", "run_id"),
)
# Columns keep their places, but `run_id` is last: its fixed length tells a line that was cut off.
_COLUMNS = tuple(dict.fromkeys([*_FIRST_COLUMNS[:-1], *SETTING_NAMES, *_RESULT_NAMES]))
HEADER = (",".join(_COLUMNS) + "\n").encode()
_FORMATS = {HEADER: _COLUMNS, (",".join(_FIRST_COLUMNS) + "\n").encode(): _FIRST_COLUMNS}

# A spreadsheet would take these for the start of a formula, and the reader "#" for a comment.
_ESCAPED = ("=", "+", "-", "@", "#", "'")

_RUN_ID = re.compile(r"r[0-9a-f]{20}")

_KINDS: dict[str, type] = {
    **{s.name: s.metadata["limits"].kind for s in fields(Settings) if s.metadata["limits"]},
    **dict.fromkeys(("offline_performance", "best_before_change", "mean_diversity"), float),
    **dict.fromkeys(("robustness", "mean_branching", "search_seconds"), float),
    "migrations": int,
}
_FRACTIONAL = tuple(name for name, kind in _KINDS.items() if kind is float)
_MAY_BE_EMPTY = {"instance", "vary", "changes", "mean_diversity", "links_hash", "changes_hash"}
_MAY_BE_EMPTY |= {"strategy", "strategy_hash", "q0", "robustness", "mean_branching"}
_HASH = re.compile(r"[0-9a-f]{64}")
_PATTERNS = {"run_id": _RUN_ID} | {name: _HASH for name in _COLUMNS if name.endswith("_hash")}
# Spreadsheets translate these two words.
_BOOLEANS = dict.fromkeys(("true", "1", "yes", "wahr", "vrai", "verdadero", "vero"), True)
_BOOLEANS |= dict.fromkeys(("false", "0", "no", "falsch", "faux", "falso"), False)


def csv_lines(rows: Iterable[Row], columns: Sequence[str] = _COLUMNS) -> bytes:
    values = ((getattr(x.settings if n in SETTING_NAMES else x, n) for n in columns) for x in rows)
    text = "".join(csv_line(map(_format_field, each)) for each in values)
    return text.encode(errors="backslashreplace")


def is_unedited(data: bytes, rows: Sequence[Row]) -> bool:
    """Whether it is how some version of pyaco writes `rows`, or the first of them."""
    kept = without_torn_line(data)
    tables = [header + csv_lines(rows, columns) for header, columns in _FORMATS.items()]
    # Before 0.3.0, a semicolon or a bar alone was no reason for quotation marks.
    tables += [re.sub(rb'(^|,)"([^,"\n]*)"(?=,)', rb"\1\2", x, flags=re.MULTILINE) for x in tables]
    return any(table.startswith(kept) for table in tables)


def _unescaped(field: str) -> str:
    return field[1:] if field.startswith("'") and field[1:].lstrip().startswith(_ESCAPED) else field


def _format_field(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and value.lstrip().startswith(_ESCAPED):
        return f"'{value}"
    return value


def read_rows(folder: Path) -> list[Row]:
    """In the file's order. Of two rows for one run, the first counts."""
    path = folder / TABLE
    if not path.exists():
        return []
    rows: dict[str, Row] = {}
    with located(path):
        for row in _rows(decode(without_torn_line(read_bytes(path)))):
            rows.setdefault(row.identity, row)
    return list(rows.values())


def without_torn_line(data: bytes) -> bytes:
    """Only a file in pyaco's own spelling is ever appended to, so no other can be torn."""
    if not data.startswith(tuple(_FORMATS)):
        return data
    # After a power cut, a file can end in zeros.
    whole, _, last = data.rstrip(b"\0").rpartition(b"\n")
    complete = _RUN_ID.search(last.decode(errors="replace"))
    return whole + b"\n" + (last if complete else b"")


def _rows(text: str) -> Iterator[Row]:
    if not text.strip():
        return
    table, start, headings = _find_headings(text)
    columns = _columns_of(headings)
    records = []
    for number, line in table.rows(after=start):
        # Where two files were joined.
        if list(map(_heading, line)) == headings:
            continue
        if any(map(str.strip, line[len(headings) :])):
            raise InputError(f"line {number}: there are more cells than headings")
        cells = dict(zip(headings, map(str.strip, line), strict=False))
        records.append((number, {name: cells.get(name, "") for name in columns}))
    numbers = ((at, [record.get(name, "") for name in _FRACTIONAL]) for at, record in records)
    mark = decimal_mark(numbers, semicolons=table.separator == ";")
    for number, record in records:
        try:
            yield _parse_row(record, mark)
        except InputError as error:
            advice = "mend the line, or delete it and that run will be done again"
            raise InputError(f"line {number}: {error}; {advice}") from None


def _find_headings(text: str) -> tuple[Table, int, list[str]]:
    missing = list(_FIRST_COLUMNS)
    for table in candidate_tables(text):
        for number, line in table.sample():
            headings = list(map(_heading, line))
            columns = _columns_of(headings)
            absent = [name for name in columns if name not in headings]
            if not absent:
                if twice := [name for name in columns if headings.count(name) > 1]:
                    raise InputError(f"line {number}: there are two columns {twice[0]}")
                return table, number, headings
            missing = min(missing, absent, key=len)
    raise InputError(f"there is no column {missing[0]}")


def _columns_of(headings: list[str]) -> tuple[str, ...]:
    """A user may have added a column of a later name to format 1, or deleted one from format 2."""
    later = set(_COLUMNS) - set(_FIRST_COLUMNS)
    return _COLUMNS if 2 * len(later.intersection(headings)) > len(later) else _FIRST_COLUMNS


def _heading(field: str) -> str:
    return re.sub(r"[\s-]+", "_", field.strip().lower())


def _parse_row(record: dict[str, str], mark: str) -> Row:
    """`mark` is the file's decimal mark."""
    values: dict[str, Any] = {"instance": ""}
    for name, field in record.items():
        if field:
            values[name] = _parse_field(name, field, mark)
        elif name not in _MAY_BE_EMPTY:
            raise InputError(f"{name} is empty")
    settings = Settings(**{name: values.pop(name) for name in SETTING_NAMES if name in values})
    row = Row(settings=settings, **values)
    return row if row.instance else replace(row, instance=row.instance_hash[:6])


def _parse_field(name: str, field: str, mark: str) -> Any:
    kind = _KINDS.get(name, str)
    value: object
    if kind is bool:
        value = _BOOLEANS.get(field.lower())
    elif kind is int:
        value = _whole_number(field, mark)
    elif kind is float:
        number = to_number(field, mark)
        value = number if number is not None and 0 <= number < float("inf") else None
    else:
        fits = name not in _PATTERNS or _PATTERNS[name].fullmatch(field)
        value = _unescaped(field) if fits else None
    if value is None:
        raise InputError(f"{name} cannot be {shown(field)}")
    return value


def _whole_number(field: str, mark: str) -> int | None:
    if re.fullmatch(r"[0-9]{1,20}", field):
        return int(field)
    number = to_number(field, mark)
    # Past 15 digits, a number in any other spelling has been rounded.
    return int(number) if number is not None and number.is_integer() and number < 1e15 else None

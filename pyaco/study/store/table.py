"""runs.csv as pyaco writes it."""

import csv
import io
from collections.abc import Iterable
from dataclasses import fields

from pyaco.study.rows import SETTING_NAMES, Row

TABLE = "runs.csv"
ROW_NAMES = tuple(each.name for each in fields(Row) if each.name not in ("instance", "settings"))
# `run_id` is last and has a fixed length, so a line that was cut off is known by its end.
COLUMNS = ("instance", *SETTING_NAMES, *ROW_NAMES)
HEADER = (",".join(COLUMNS) + "\n").encode()

# A spreadsheet would take these for the start of a formula, and the reader "#" for a comment.
_GUARDED = ("=", "+", "-", "@", "#", "'")


def row_as_dict(row: Row) -> dict[str, object]:
    return {name: getattr(row.settings if name in SETTING_NAMES else row, name) for name in COLUMNS}


def lines(rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(map(_cell, row_as_dict(row).values()) for row in rows)
    return text.getvalue().encode(errors="backslashreplace")


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip().startswith(_GUARDED) else cell


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and value.lstrip().startswith(_GUARDED):
        return f"'{value}"
    return value

"""Reads runs.csv, also after a crash has torn its last line or a spreadsheet has saved it."""

import re
from collections.abc import Iterator
from pathlib import Path

from pyaco.errors import InputError
from pyaco.problem.io.files import decode, read_bytes
from pyaco.problem.io.numerals import decimal_mark
from pyaco.problem.io.tables.cells import Table, readings
from pyaco.problem.values import located
from pyaco.study.rows import Row
from pyaco.study.store.table import COLUMNS, HEADER, TABLE
from pyaco.study.store.table_cells import FRACTIONAL, REQUIRED, RUN_ID, parse_row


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
    if not data.startswith(HEADER):
        return data
    # After a power cut, a file can end in zeros.
    whole, _, last = data.rstrip(b"\0").rpartition(b"\n")
    complete = RUN_ID.search(last.decode(errors="replace"))
    return whole + b"\n" + (last if complete else b"")


def _rows(text: str) -> Iterator[Row]:
    if not text.strip():
        return
    table, start, headings = _find_headings(text)
    records = []
    for number, cells in table.rows(after=start):
        # Where two files were joined.
        if list(map(_heading, cells)) == headings:
            continue
        if any(map(str.strip, cells[len(headings) :])):
            raise InputError(f"line {number}: there are more cells than headings")
        records.append((number, dict(zip(headings, map(str.strip, cells), strict=False))))
    numbers = ((at, [record.get(name, "") for name in FRACTIONAL]) for at, record in records)
    mark = decimal_mark(numbers, semicolons=table.separator == ";")
    for number, record in records:
        try:
            yield parse_row(record, mark)
        except InputError as error:
            advice = "mend the line, or delete it and that run will be done again"
            raise InputError(f"line {number}: {error}; {advice}") from None


def _find_headings(text: str) -> tuple[Table, int, list[str]]:
    missing = list(REQUIRED)
    for table in readings(text):
        for number, cells in table.sample():
            headings = list(map(_heading, cells))
            absent = [name for name in REQUIRED if name not in headings]
            if not absent:
                if twice := [name for name in COLUMNS if headings.count(name) > 1]:
                    raise InputError(f"line {number}: there are two columns {twice[0]}")
                return table, number, headings
            missing = min(missing, absent, key=len)
    raise InputError(f"there is no column {missing[0]}")


def _heading(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lower())

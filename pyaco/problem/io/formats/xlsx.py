"""A sheet of an Excel workbook, read as any other table."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import openpyxl

from pyaco.errors import InputError
from pyaco.problem.arrays import ProblemData
from pyaco.problem.io.archives import damage_refused
from pyaco.problem.io.headings import column_number, label_key
from pyaco.problem.io.interpretation import Interpretation, listed, quoted
from pyaco.problem.io.tables.cells import MAX_CELLS, MAX_LINES, table_of
from pyaco.problem.io.tables.reader import read_table
from pyaco.problem.values import shown

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_NUMBERS = re.compile(r"(?:POINT)?[\W]*+[0-9][\W0-9eNSEW]*+")


def read_xlsx(data: bytes, reading: Interpretation) -> ProblemData:
    reading.options.allow("a workbook", "columns", "no_road", "sheet", "skip_lines")
    # openpyxl warns of styles and extensions that it does not know, which hold no values.
    with damage_refused("workbook"), warnings.catch_warnings(action="ignore"):
        has_formulas = _inspect(data)
        with closing(_workbook(data, values=True)) as workbook:
            sheet = _chosen_sheet(workbook.worksheets, reading.options.sheet)
            table = table_of(_values(sheet), "row")
            if has_formulas:
                with closing(_workbook(data, values=False)) as formulas:
                    _check_computed(sheet, formulas[sheet.title])
    reading.facts.append(f"sheet {quoted(sheet.title)}")
    if table.text.isspace() or not table.text:
        raise InputError(f"the sheet {shown(sheet.title)} is empty")
    return read_table([table], reading)


def _workbook(data: bytes, *, values: bool) -> Any:
    file = io.BytesIO(data)
    return openpyxl.load_workbook(file, read_only=True, data_only=values, keep_links=False)


def _inspect(data: bytes) -> bool:
    """Whether there are formulas. Refuses entities, whichever XML parser openpyxl has found."""
    formulas = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            with archive.open(member) as file:
                # Without its zero bytes, UTF-16 reads like UTF-8.
                text = file.read(member.file_size + 1).replace(b"\0", b"")
            if b"<!ENTITY" in text and not member.filename.startswith("xl/media/"):
                raise InputError("XML with a DTD or entities is not read")
            formulas |= "sheet" in member.filename and _FORMULA.search(text) is not None
    return formulas


def _chosen_sheet(sheets: list[Any], wanted: str | None) -> Any:
    if wanted is None:
        shown_sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        if len(shown_sheets) > 1:
            shown_sheets = [sheet for sheet in shown_sheets if _has_numbers(sheet)]
        if len(shown_sheets) == 1:
            return shown_sheets[0]
        if not shown_sheets:
            raise InputError("no sheet of the workbook has numbers")
        titles = listed([shown(sheet.title) for sheet in shown_sheets])
        raise InputError(f"the workbook has the sheets {titles}; choose one with --sheet NAME")
    for sheet in sheets:
        if label_key(sheet.title) == label_key(wanted):
            return sheet
    if 0 < (number := column_number(wanted)) <= len(sheets):
        return sheets[number - 1]
    titles = listed([shown(sheet.title) for sheet in sheets])
    raise InputError(f"--sheet names {shown(wanted)}, but the workbook has {titles}")


def _has_numbers(sheet: Any) -> bool:
    """Whether it could hold a problem, unlike an empty sheet or a page of explanations."""
    cells = (str(cell) for row in _values(sheet) for cell in row if cell is not None)
    return any(_NUMBERS.fullmatch(cell) for cell in cells)


def _values(sheet: Any) -> Iterator[tuple[object, ...]]:
    return _rows(sheet, values_only=True)


def _rows(sheet: Any, *, values_only: bool) -> Iterator[Any]:
    # Some programs state too small a range, and the rows past it would be lost.
    sheet.reset_dimensions()
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=values_only), 1):
        cells += len(row)  # Empty cells between others count.
        if cells > MAX_CELLS or number > 2 * MAX_LINES:
            raise InputError(f"a sheet has at most {MAX_LINES:,} rows and {MAX_CELLS:,} cells")
        yield row


def _check_computed(values: Any, formulas: Any) -> None:
    """A script that writes formulas stores no results, and they would be taken for blanks."""
    cells = (itertools.chain.from_iterable(_rows(s, values_only=False)) for s in (values, formulas))
    for value, formula in zip(*cells, strict=True):
        if formula.data_type == "f" and value.value is None and value.data_type == "n":
            raise InputError(
                f"the formula in {formula.coordinate} has no stored result; open the workbook in "
                "a spreadsheet program and save it"
            )

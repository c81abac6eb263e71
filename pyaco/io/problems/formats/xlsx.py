"""A sheet of an Excel workbook, read as any other table."""

import re
import warnings
from collections.abc import Iterator

from pyaco.errors import InputError
from pyaco.io.context import ReadContext, listed, quoted
from pyaco.io.problems.layouts.reader import HEAD_ROWS, StopCounter, read_table
from pyaco.io.tables.cells import MAX_CELLS, MAX_LINES, UNCOMPUTED, table_of
from pyaco.io.tables.headings import column_number, label_key
from pyaco.io.tables.workbook import Sheet, Workbook
from pyaco.io.text.archives import damage_refused
from pyaco.io.text.quantities import is_quantity
from pyaco.model.arrays import ProblemData
from pyaco.model.values import counted, shown

_NUMBERS = re.compile(r"(?:POINT)?[\W]*+[0-9][\W0-9eNSEW]*+")
_UNCOMPUTED_CELL = re.compile(rf"{UNCOMPUTED}([A-Z]+[0-9]+)")


def read_xlsx(data: bytes, reading: ReadContext) -> ProblemData:
    reading.options.allow("a workbook", "columns", "no_road", "sheet", "skip_lines")
    # openpyxl warns of extensions that it does not know, which hold no values.
    with damage_refused("workbook"), warnings.catch_warnings(action="ignore"):
        workbook = Workbook(data)
        sheet = _chosen_sheet(workbook, reading)
        table = table_of(_rows(workbook, sheet, reading), "row")
    reading.facts.append(f"sheet {quoted(sheet.title)}")
    if table.text.isspace() or not table.text:
        raise InputError(f"the sheet {shown(sheet.title)} is empty")
    try:
        problem = read_table([table], reading)
    except InputError as error:
        _check_computed(str(error))
        raise
    if UNCOMPUTED in table.text:
        _check_computed(" ".join(map(str, problem.ids)))
        reading.names = {k: name for k, name in reading.names.items() if UNCOMPUTED not in name}
    return problem


def _chosen_sheet(workbook: Workbook, reading: ReadContext) -> Sheet:
    wanted, tabs = reading.options.sheet, workbook.sheets
    sheets = [sheet for sheet in tabs if not sheet.is_chart]
    if wanted is None:
        sheets = [sheet for sheet in sheets if sheet.visible]
        if len(sheets) > 1:
            sheets = [sheet for sheet in sheets if _has_numbers(workbook, sheet)]
        if len(sheets) == 1:
            return sheets[0]
        if not sheets:
            raise InputError("no sheet of the workbook has numbers")
        titles = listed([shown(sheet.title) for sheet in sheets])
        raise InputError(f"the workbook has the sheets {titles}; choose one with --sheet NAME")
    for sheet in sheets:
        if label_key(sheet.title) == label_key(wanted):
            return sheet
    number = column_number(wanted)
    if 0 < number <= len(tabs) and not tabs[number - 1].is_chart:
        return tabs[number - 1]
    if 0 < number <= len(sheets):
        reading.notes.append(
            f"tab {number} is a chart, so {shown(sheets[number - 1].title)} was read, which has "
            "that number among the sheets with cells; --sheet NAME leaves no doubt"
        )
        return sheets[number - 1]
    titles = listed([shown(sheet.title) for sheet in sheets])
    raise InputError(f"--sheet names {shown(wanted)}, but the workbook has {titles}")


def _has_numbers(workbook: Workbook, sheet: Sheet) -> bool:
    """Whether it could hold a problem, unlike an empty sheet or a page of explanations."""
    cells = (str(cell) for row in workbook.rows(sheet) for cell in row.cells if cell is not None)
    return any(_NUMBERS.fullmatch(cell) or is_quantity(cell) for cell in cells)


def _rows(workbook: Workbook, sheet: Sheet, reading: ReadContext) -> Iterator[list[object]]:
    """With the empty ones between them, so that they keep their numbers."""
    head: list[list[object]] = []
    hidden: list[int] = []
    counter, last, cells = None, 0, 0
    for count, row in enumerate(workbook.rows(sheet), 1):
        cells += len(row.cells)  # Empty cells between others count.
        if cells > MAX_CELLS or row.number > MAX_LINES:
            raise InputError(f"a sheet has at most {MAX_LINES:,} rows and {MAX_CELLS:,} cells")
        rows = [*[list[object]()] * (row.number - last - 1), row.cells]
        last = max(last + 1, row.number)
        hidden += [row.number] * row.hidden
        if counter:
            for end in counter.ends:
                counter.add_end(row.cells[end] if end < len(row.cells) else None)
        else:
            head += rows
            if count >= HEAD_ROWS + (reading.options.skip_lines or 0) or cells > MAX_LINES // 10:
                counter = StopCounter(head, reading)
                if counter.most_rows < MAX_LINES:
                    counter.check_rows(workbook.count_rows(sheet))
        yield from rows
    if hidden:
        reading.caution(
            f"{counted(len(hidden), 'hidden row')} (the first is row {hidden[0]}) counted like any "
            "other; to leave out what a filter hides, copy the rest to another sheet; --as "
            "confirms them"
        )


def _check_computed(text: str) -> None:
    """`text` is what came of the cells that were used."""
    if cell := _UNCOMPUTED_CELL.search(text):
        raise InputError(
            f"the formula in {cell[1]} has no stored result; open the workbook in a spreadsheet "
            "program and save it"
        ) from None

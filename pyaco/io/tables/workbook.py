"""The sheets of an Excel workbook, and their cells as a person sees them.

It uses openpyxl's parts one by one. Its `load_workbook` reads every text before the first row,
and gives up at a chart or a style that it does not know, neither of which holds a value.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.constants import ARC_STYLE, REL_NS, SHARED_STRINGS, SHEET_MAIN_NS

from pyaco.errors import InputError
from pyaco.io.tables.cells import UNCOMPUTED
from pyaco.io.text.archives import read_member

_TAG = f"{{{SHEET_MAIN_NS}}}"
# A drawing may declare entities, and is never parsed.
_PICTURES = "xl/media/"
_FROM_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}
_HAS_VALUE = re.compile(rb"[^>]</(?:\w+:)?[vt]>")
_LITERALS = re.compile(r'"[^"]*"|\\.|\[(?!hh?\]|mm?\]|ss?\])[^\]]*\]')
_PADDED = re.compile(r"0{2,}(?:[- ]0+)*")
# A longer time is a date of which only the time is shown.
_LONGEST_DAYS = 366


@dataclass(frozen=True)
class Sheet:
    title: str
    path: str
    visible: bool
    is_chart: bool


@dataclass(frozen=True)
class SheetRow:
    number: int
    cells: list[object]
    """Up to the last that has a value."""
    hidden: bool


class Workbook:
    def __init__(self, data: bytes) -> None:
        reader: Any = ExcelReader(io.BytesIO(_transitional(data)), read_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_workbook()
        self._archive: zipfile.ZipFile = reader.archive
        self._epoch = reader.wb.epoch
        strings = reader.package.find(SHARED_STRINGS)
        self._texts = _SharedTexts(self._archive, strings and strings.PartName[1:])
        self._formats = _number_formats(self._archive)
        self.sheets = [
            Sheet(tab.name, link.target, tab.state in ("visible", None), "chartsheet" in link.Type)
            for tab, link in reader.parser.find_sheets()
            if link.target in reader.valid_files
        ]
        """In the order of their tabs."""

    def count_rows(self, sheet: Sheet) -> int:
        """Those that `rows` would give, but for bare formulas, in a small part of its time."""
        pieces = read_member(self._archive, sheet.path).split(b"row>")
        return sum(_HAS_VALUE.search(piece) is not None for piece in pieces[:-1])

    def rows(self, sheet: Sheet) -> Iterator[SheetRow]:
        """Those that have a value."""
        with self._archive.open(sheet.path) as file:
            parser: Any = WorkSheetParser(file, self._texts, data_only=True)
            for element in _elements(file, "row"):
                number, parsed = parser.parse_row(element)
                parser.row_dimensions.clear()
                cells: list[object] = []
                for cell, source in zip(parsed, element, strict=True):
                    if (value := self._value(cell, source)) is not None:
                        cells += [None] * (cell["column"] - len(cells))
                        cells[cell["column"] - 1] = value
                if cells:
                    yield SheetRow(number, cells, element.get("hidden") in ("1", "true"))

    def _value(self, cell: dict[str, Any], source: Element) -> object:
        value = cell["value"]
        if isinstance(value, str):
            return re.sub("\r\n?", "\n", unescape(value) if "_x" in value else value)
        if value is None:
            # A script that writes formulas stores no results, and they would pass for blanks.
            bare = cell["data_type"] == "n" and source.find(f"{_TAG}f") is not None
            return f"{UNCOMPUTED}{get_column_letter(cell['column'])}{cell['row']}" if bare else None
        code = self._formats.get(cell["style_id"])
        if code is None or cell["data_type"] != "n" or value < 0:
            return value
        if code.startswith("0"):
            return _padded(int(value), code) if value == int(value) else value
        if "[" in code or (value < _LONGEST_DAYS and not re.search("[dy]|mmm", code)):
            minutes, seconds = divmod(round(value * 86_400_000), 60_000)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds / 1000:06.3f}".removesuffix(".000")
        try:
            return from_excel(value, self._epoch)
        except (OverflowError, ValueError):
            return "#VALUE!"


class _SharedTexts:
    """Read only as far as they are asked for. The first rows have the first texts."""

    def __init__(self, archive: zipfile.ZipFile, path: str | None) -> None:
        self._unread = _elements(archive.open(path), "si") if path else iter(())
        self._texts: list[str] = []

    def __getitem__(self, index: int) -> str:
        while index >= len(self._texts):
            item = next(self._unread, None)
            if item is None:
                raise IndexError(index)
            parts = [*item.iterfind(f"{_TAG}t"), *item.iterfind(f"{_TAG}r/{_TAG}t")]
            self._texts.append("".join(part.text or "" for part in parts))
        return self._texts[index]


def _elements(file: IO[bytes], tag: str) -> Iterator[Element]:
    if file.name.startswith(_PICTURES):
        raise ValueError("cells among the pictures")
    for _, element in iterparse(file):
        if element.tag == _TAG + tag:
            yield element
            element.clear()


def _transitional(data: bytes) -> bytes:
    """Strict Open XML is the usual kind under other namespaces. Entities are refused here."""
    strict = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [name for name in archive.namelist() if not name.startswith(_PICTURES)]
        for name in parts:
            # Without its zero bytes, UTF-16 reads like UTF-8.
            text = read_member(archive, name).replace(b"\0", b"")
            if b"<!ENTITY" in text:
                raise InputError("XML with a DTD or entities is not read")
            strict |= any(namespace in text[:2000] for namespace in _FROM_STRICT)
        if not strict:
            return data
        with zipfile.ZipFile(converted := io.BytesIO(), "w") as copy:
            for name in parts:
                text = read_member(archive, name)
                for old, new in _FROM_STRICT.items():
                    text = text.replace(old, new)
                copy.writestr(name, text)
    return converted.getvalue()


def _number_formats(archive: zipfile.ZipFile) -> dict[int, str]:
    """By style, those that change what a number means: of dates and times, and leading zeros."""
    if ARC_STYLE not in archive.namelist():
        return {}
    styles = fromstring(read_member(archive, ARC_STYLE))
    codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    for each in styles.iterfind(f"{_TAG}numFmts/{_TAG}numFmt"):
        codes[each.get("numFmtId", "")] = each.get("formatCode", "")
    formats = {}
    for style, each in enumerate(styles.iterfind(f"{_TAG}cellXfs/{_TAG}xf")):
        code = codes.get(each.get("numFmtId", ""), "").split(";")[0]
        if _PADDED.fullmatch(digits := re.sub(r'\[[^\]]*\]|[\\"]', "", code)):
            formats[style] = digits
        elif is_date_format(code) and not code.startswith("0"):
            formats[style] = _LITERALS.sub("", code).lower()
    return formats


def _padded(number: int, code: str) -> str:
    """1067 under 00000 is 01067."""
    places = code.count("0")
    digits = f"{number:0{places}}"
    last = iter(digits[-places:])
    return digits[:-places] + "".join(next(last) if mark == "0" else mark for mark in code)

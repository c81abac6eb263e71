"""The one way in for problem files. Their content says what they are, never their name."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyaco.errors import InputError
from pyaco.problem.io.files import decode_as, read_bytes, unpack
from pyaco.problem.io.interpretation import Interpretation
from pyaco.problem.io.options import ColumnChoice, ReadOptions
from pyaco.problem.io.tsplib.document import is_tsplib
from pyaco.problem.problem import Problem
from pyaco.problem.values import check_size, located, shown

_NPY_MARK = b"\x93NUMPY"
_ZIP_MARK = b"PK\x03\x04"
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_JSON_START = re.compile(r'\s*+(?://.*+\s*+)*+(?:\{\s*+["}]|\[\s*+[\[{\]])')
_FENCE = re.compile(r"\s*+```\w*+\s*+")
_XML_START = re.compile(r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:gpx|kml|Document)\b)", re.I)
_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ°ºª–\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}"
_ENCODING_ADVICE = "if that is wrong, name the encoding, as in --encoding cp1251"


def read(
    path: str | os.PathLike[str],
    *,
    as_: str | None = None,
    columns: ColumnChoice | None = None,
    no_road: float | str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    skip_lines: int | None = None,
    **spellings: Any,
) -> Problem:
    """Read TSPLIB, a table, a workbook, JSON, GeoJSON, GPX, KML or a .npy array, gzipped or not.

    `as_` (or `**{"as": ...}`) is "points", "matrix" or "pairs". `columns` gives roles their
    headings or numbers from 1, as "lat=Breite,lon=3" or a dict. `no_road` is a cost that closes an
    arc. `encoding` is a text file's, `sheet` a workbook's, and `skip_lines` passes over a table's
    first lines.

    The problem's `description` says what was read. An InputWarning tells of a skipped row or a
    doubtful reading. A file that is broken or ambiguous raises InputError, with its name, the line
    and the cause.
    """
    table = {"as_": as_, "columns": columns, "no_road": no_road, "skip_lines": skip_lines}
    return read_file(
        path, ReadOptions.of(table | {"encoding": encoding, "sheet": sheet} | spellings)
    )


def read_file(
    path: str | os.PathLike[str], options: ReadOptions, data: bytes | None = None
) -> Problem:
    """With `data`, the path only names it."""
    reading = Interpretation(Path(Path(path).name.removesuffix(".gz")).stem, options)
    with located(os.fspath(path)):
        problem = _read(lambda: read_bytes(path) if data is None else unpack(data), reading)
        reading.check_options_fit(problem)
    reading.warn(os.fspath(path), "pyaco.read")
    return reading.described(problem)


def parse(text: str, reading: Interpretation) -> Problem:
    if not text or text.isspace():
        raise InputError("the file is empty")
    if (fence := _FENCE.match(text)) and _JSON_START.match(text, fence.end()):
        text = "\n" * fence[0].count("\n") + text[fence.end() :].rstrip().removesuffix("```")
    if _JSON_START.match(text):
        from pyaco.problem.io.json_problem import read_json

        return read_json(text, reading)
    if _XML_START.match(text):
        return _read_xml(text, reading)
    if is_tsplib(text):
        from pyaco.problem.io.tsplib.reader import read_tsplib

        return read_tsplib(text, reading)

    from pyaco.problem.io.tables.cells import readings
    from pyaco.problem.io.tables.reader import read_table

    reading.options.allow("a text file", "columns", "no_road", "encoding", "skip_lines")
    return read_table(readings(text), reading)


def _read(content: Callable[[], bytes], reading: Interpretation) -> Problem:
    """The bytes are fetched here, so that they can be freed once they are text."""
    data = content()
    if data.startswith(_NPY_MARK):
        from pyaco.problem.io.npy import read_npy

        return read_npy(data, reading)
    if data.startswith(_OLD_OFFICE_MARK):
        raise InputError("this is an .xls file, or has a password; save it as .xlsx or CSV")
    if data.startswith(_ZIP_MARK):
        from pyaco.problem.io.archives import checked_names, only_member

        names = checked_names(data)
        if any(name.startswith("xl/") for name in names):
            from pyaco.problem.io.xlsx import read_xlsx

            return read_xlsx(data, reading)
        data = only_member(data, names, ".kml")
    text, guessed = decode_as(data, reading.options.encoding)
    del data
    try:
        problem = parse(text, reading)
    except InputError as error:
        if guessed and not str(error).isascii():
            raise InputError(f"{error} (read as Windows-1252; {_ENCODING_ADVICE})") from None
        raise
    if guessed:
        reading.facts.append("text taken as Windows-1252")
        if name := next((city for city in map(str, problem.ids) if not _is_western(city)), None):
            reading.notes.append(
                "the text is not UTF-8, so the encoding was guessed: Windows-1252, which gives "
                f"names like {shown(name)}; {_ENCODING_ADVICE}"
            )
    return problem


def _is_western(name: str) -> bool:
    """A few of the usual accents among plain letters, which no other alphabet would give."""
    others = [letter for letter in name.lower() if not letter.isascii()]
    return 2 * len(others) <= len(name) and {*others} <= {*_WESTERN}


def _read_xml(text: str, reading: Interpretation) -> Problem:
    from pyaco.problem.io.gpx import read_gpx
    from pyaco.problem.io.kml import read_kml
    from pyaco.problem.io.xml import parse_xml

    # Before the parser, which is slow, so that too many stops are refused at once.
    check_size(max(1, text.count("<wpt "), text.count("<Point>")), matrix=False)
    root = parse_xml(text)
    if (reader := {"gpx": read_gpx, "kml": read_kml, "Document": read_kml}.get(root.tag)) is None:
        raise InputError(f"this XML is {shown(root.tag)}, and only GPX and KML are read")
    reading.options.allow("GPX or KML", "encoding")
    return reader(root, reading)

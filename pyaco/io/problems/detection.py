"""Tell a problem file's format from its content, never its name, and call that format's reader.

Each reader is imported only when it is needed, to keep start-up short.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.text.decoding import decode_as
from pyaco.model.values import check_size, shown

if TYPE_CHECKING:
    from pyaco.model.arrays import ProblemData

_NPY_MARK = b"\x93NUMPY"
_ZIP_MARK = b"PK\x03\x04"
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
# Before Python 3.11.5, a possessive group keeps a failed try's text unless it ends in `|(?!)`.
_JSON_START = re.compile(r'\s*+(?://.*+\s*+|(?!))*+(?:\{\s*+["}]|\[\s*+[\[{\]])')
_FENCE = re.compile(r"\s*+```\w*+\s*+")
_XML_START = re.compile(r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:gpx|kml|Document)\b)", re.I)
_TSPLIB_MARK = re.compile(
    r"^[^\S\n]*+(?:DIMENSION\s*+[:=]|TYPE\s*+:\s*+(?:A?TSP|TOUR)\b|"
    r"EDGE_WEIGHT_(?:TYPE|FORMAT|SECTION)|NODE_COORD_SECTION|TOUR_SECTION)",
    re.IGNORECASE | re.MULTILINE,
)
_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ°ºª–\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}"
_ENCODING_ADVICE = "if that is wrong, name the encoding, as in --encoding cp1251"


def read_content(content: Callable[[], bytes], reading: ReadContext) -> ProblemData:
    """The bytes are fetched here, so that they can be freed once they are text."""
    data, encoding, packed = content(), reading.options.encoding, {}
    if data.startswith(_NPY_MARK):
        from pyaco.io.problems.formats.npy import read_npy

        return read_npy(data, reading)
    if data.startswith(_OLD_OFFICE_MARK):
        raise InputError("this is an .xls file, or has a password; save it as .xlsx or CSV")
    if data.startswith(_ZIP_MARK):
        from pyaco.io.text.archives import checked_names, maps_in

        names = checked_names(data)
        if any(name.startswith("xl/") for name in names):
            from pyaco.io.problems.formats.xlsx import read_xlsx

            return read_xlsx(data, reading)
        maps = {name: decode_as(each, encoding) for name, each in maps_in(data, names).items()}
        packed = {name: decoded.text for name, decoded in maps.items()}
        text, guessed = next(iter(maps.values()))
    else:
        text, guessed = decode_as(data, encoding)
    del data
    try:
        problem = _read_xml(text, reading, packed) if packed else parse(text, reading)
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


def is_tsplib(text: str) -> bool:
    return _TSPLIB_MARK.search(text, 0, 2**16) is not None


def parse(text: str, reading: ReadContext) -> ProblemData:
    if not text or text.isspace():
        raise InputError("the file is empty")
    if (fence := _FENCE.match(text)) and _JSON_START.match(text, fence.end()):
        text = "\n" * fence[0].count("\n") + text[fence.end() :].rstrip().removesuffix("```")
    if _JSON_START.match(text):
        from pyaco.io.problems.formats.json import read_json

        return read_json(text, reading)
    if _XML_START.match(text):
        return _read_xml(text, reading, {})
    if is_tsplib(text):
        from pyaco.io.problems.formats.tsplib import read_tsplib

        return read_tsplib(text, reading)

    from pyaco.io.problems.layouts.reader import read_table
    from pyaco.io.tables.cells import candidate_tables

    reading.options.allow("a text file", "columns", "no_road", "encoding", "skip_lines")
    return read_table(candidate_tables(text), reading)


def _is_western(name: str) -> bool:
    """A few of the usual accents among plain letters, which no other alphabet would give."""
    others = [letter for letter in name.lower() if not letter.isascii()]
    return 2 * len(others) <= len(name) and {*others} <= {*_WESTERN}


def _read_xml(text: str, reading: ReadContext, packed: Mapping[str, str]) -> ProblemData:
    """`packed` has all the maps of a .kmz file."""
    from pyaco.io.problems.formats import gpx, kml
    from pyaco.io.text.xml import check_tags, parse_xml

    # Before the parser, which is slow, so that too many stops are refused at once.
    texts = [*packed.values()] or [text]
    points = 0 if reading.options.columns else gpx.count_points(text)
    check_size(max(1, points, sum(map(kml.count_points, texts))), matrix=False)
    check_tags(*texts)
    root = parse_xml(text)
    if root.tag == "gpx":
        return gpx.read_gpx(root, reading)
    if root.tag in ("kml", "Document"):
        return kml.read_kml(root, reading, packed)
    raise InputError(f"this XML is {shown(root.tag)}, and only GPX and KML are read")

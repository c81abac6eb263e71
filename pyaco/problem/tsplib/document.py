"""Sort the lines of a TSPLIB file into headers and sections, however they are spelt."""

import re
from dataclasses import dataclass, field

from pyaco.errors import InputError
from pyaco.problem.files import numbered_lines
from pyaco.problem.metrics import AXES
from pyaco.problem.values import check_size, located, shown

Line = tuple[int, str]
"""A line's number and its text."""

COORDINATES = "NODE_COORD_SECTION"
WEIGHTS = "EDGE_WEIGHT_SECTION"
# TSPLIB has no names for cities and no unrounded costs; these three words are pyaco's own.
IDS = "CITY_ID_SECTION"
WEIGHT_TYPES = {metric: metric for metric in AXES} | {
    "plane": "UNROUNDED_2D",
    "sphere": "GREAT_CIRCLE",
}

_HEADERS = ("NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_SECTIONS = (COORDINATES, WEIGHTS, IDS, "DISPLAY_DATA_SECTION")
_LINE_OVERHEAD = 32
_KEYWORD = re.compile(r"([A-Za-z]\w*)\s*([:=]?)\s*(.*)")


@dataclass
class Document:
    headers: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, list[Line]] = field(default_factory=dict)

    def word(self, key: str) -> str | None:
        """A header's first word in capitals; TSPLIB's own files have remarks after some."""
        if key not in self.headers:
            return None
        return self.headers[key][1].split()[0].upper()

    def fault(self, key: str, advice: str) -> InputError:
        if key not in self.headers:
            return InputError(f"{key} is missing; {advice}")
        number, value = self.headers[key]
        return InputError(f"line {number}: {key} is {shown(value)}; {advice}")

    def section(self, key: str) -> list[Line]:
        if key not in self.sections:
            raise InputError(f"{key} is missing")
        return self.sections[key]

    def dimension(self) -> int:
        word = self.word("DIMENSION") or ""
        if not re.fullmatch(r"[0-9]{1,18}", word):
            raise self.fault("DIMENSION", "it must be the number of cities")
        with located(f"line {self.headers['DIMENSION'][0]}: DIMENSION"):
            check_size(int(word), matrix=self.word("EDGE_WEIGHT_TYPE") == "EXPLICIT")
        return int(word)


def scan(text: str) -> Document:
    """Comments, titles and unknown headers are dropped. An unknown section is refused."""
    if not re.search("DIMENSION|EDGE_WEIGHT|NODE_COORD", text[: 2**20], re.IGNORECASE):
        raise InputError("this is not a TSPLIB file: it has no DIMENSION or NODE_COORD_SECTION")
    document = Document()
    rows: list[Line] | None = None
    size = used = 0
    for number, line in numbered_lines(text):
        used += len(line) + _LINE_OVERHEAD
        if used > _allowance(size, matrix=WEIGHTS in document.sections):
            raise document.fault("DIMENSION", f"by line {number} the file is far too long for that")
        match = _KEYWORD.match(line)
        key, colon, value = (match[1].upper(), match[2], match[3]) if match else ("", "", "")
        if key == "EOF":
            break
        if key.endswith("_SECTION"):
            _check_kind(document)
            if key not in _SECTIONS:
                raise InputError(f"line {number}: {shown(key)} is not supported")
            if key in document.sections:
                raise InputError(f"line {number}: {key} appears twice")
            rows = document.sections[key] = [(number, value)] if value else []
        elif key in _HEADERS and value:
            earlier = document.headers.setdefault(key, (number, value))
            if key != "NAME" and earlier[1].upper() != value.upper():
                raise InputError(f"line {number}: {key} contradicts line {earlier[0]}")
            if key == "DIMENSION":
                size = document.dimension()
        elif rows is not None and not colon and not line.startswith("#"):
            rows.append((number, line))
    _check_kind(document)
    return document


def _allowance(size: int, *, matrix: bool) -> int:
    """More characters than a true file has, so that a false DIMENSION cannot fill the memory."""
    return 2**20 + 512 * size + (64 * size * size if matrix else 0)


def _check_kind(document: Document) -> None:
    if document.word("TYPE") not in (None, "TSP", "ATSP"):
        raise document.fault("TYPE", "pyaco reads TSP and ATSP problems")

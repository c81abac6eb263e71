"""Sort the lines of a TSPLIB file into headers and sections, however they are spelt."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from pyaco.errors import InputError
from pyaco.problem.io.files import numbered_lines
from pyaco.problem.metrics import AXES
from pyaco.problem.values import check_size, located, shown

Line = tuple[int, str]
"""A line's number and its text."""

COORDINATES = "NODE_COORD_SECTION"
WEIGHTS = "EDGE_WEIGHT_SECTION"
TOUR = "TOUR_SECTION"
# TSPLIB has no names for cities, no closed arcs and no unrounded costs; these words are
# pyaco's own.
IDS = "CITY_ID_SECTION"
PARTIAL_MATRIX = "PARTIAL_MATRIX"
WEIGHT_TYPES = {metric: metric for metric in AXES} | {
    "plane": "UNROUNDED_2D",
    "space": "UNROUNDED_3D",
    "sphere": "GREAT_CIRCLE",
}

_HEADERS = ("NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_SECTIONS = (COORDINATES, WEIGHTS, IDS, "DISPLAY_DATA_SECTION")
_MAX_WORDY_LINES = 20_000
_BLOCK_CHARACTERS = 2**17
_KEYWORD = re.compile(r"([A-Za-z]\w*)\s*([:=]?)\s*")
_WORDY_LINE = re.compile(r"\n[^\S\n]*+[A-Za-z#]")
_SPACE = re.compile(r"\s")
_MARK = re.compile(
    r"^[^\S\n]*+(?:DIMENSION\s*+[:=]|TYPE\s*+:\s*+(?:A?TSP|TOUR)\b|"
    r"EDGE_WEIGHT_(?:TYPE|FORMAT|SECTION)|NODE_COORD_SECTION|TOUR_SECTION)",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass
class Document:
    text: str
    headers: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, list[tuple[int, int, int]]] = field(default_factory=dict)
    """Stretches of the text, as (the number of the first line, start, end)."""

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

    def blocks(self, key: str) -> Iterator[Line]:
        """A section in pieces of many lines. Only a very long line is cut in the middle."""
        if key not in self.sections:
            raise InputError(f"{key} is missing")
        for number, start, end in self.sections[key]:
            while start < end:
                cut = min(start + _BLOCK_CHARACTERS, end)
                if cut < end and (line_end := self.text.rfind("\n", start + 1, cut)) > 0:
                    cut = line_end
                else:
                    cut = space.start() if (space := _SPACE.search(self.text, cut, end)) else end
                block = self.text[start:cut]
                yield number, block
                number, start = number + block.count("\n"), cut

    def lines(self, key: str) -> Iterator[Line]:
        for block in self.blocks(key):
            yield from lines_of(block)

    def dimension(self) -> int:
        word = self.word("DIMENSION") or ""
        if not re.fullmatch(r"[0-9]{1,18}", word):
            raise self.fault("DIMENSION", "it must be the number of cities")
        with located(f"line {self.headers['DIMENSION'][0]}: DIMENSION"):
            check_size(int(word), matrix=self.word("EDGE_WEIGHT_TYPE") == "EXPLICIT")
        return int(word)


def lines_of(block: Line) -> Iterator[Line]:
    first, text = block
    return ((first + number - 1, line) for number, line in numbered_lines(text))


def is_tsplib(text: str) -> bool:
    return _MARK.search(text, 0, 2**16) is not None


def scan(text: str, *, tour: bool = False) -> Document:
    """Comments, titles and unknown headers are dropped. An unknown section is refused."""
    document = Document(text)
    stretches: list[tuple[int, int, int]] = []
    number, start, size = 1, 0, 0
    # Each round takes one line, and then leaps over those that start with no word.
    for _ in range(_MAX_WORDY_LINES):
        limit = len(text) if tour else _allowance(size, matrix=WEIGHTS in document.sections)
        line_end = found if (found := text.find("\n", start)) >= 0 else len(text)
        line = text[start : min(line_end, start + 4096)]
        match = _KEYWORD.match(line, len(line) - len(line.lstrip()))
        key, colon = (match[1].upper(), match[2]) if match else ("", "")
        value = line[match.end() :].rstrip() if match else ""
        data_start = line_end
        if key == "EOF":
            break
        if match and key.endswith("_SECTION"):
            _check_section(document, key, number, tour)
            stretches = document.sections[key] = []
            data_start = start + match.end()
            limit = max(limit, _allowance(size, matrix=key == WEIGHTS))
        elif key in _HEADERS and value:
            earlier = document.headers.setdefault(key, (number, value))
            if key != "NAME" and earlier[1].upper() != value.upper():
                raise InputError(f"line {number}: {key} contradicts line {earlier[0]}")
            if key == "DIMENSION":
                size = document.dimension()
        elif not colon and not line.lstrip().startswith("#"):
            data_start = start
        wordy = _WORDY_LINE.search(text, line_end, limit)
        if not wordy and len(text) > limit:
            raise document.fault("DIMENSION", "the file is far too long for that")
        end = wordy.start() if wordy else len(text)
        stretches.append((number, data_start, end))
        if not wordy:
            break
        number, start = number + text.count("\n", start, end) + 1, end + 1
    else:
        raise InputError(f"line {number}: over {_MAX_WORDY_LINES:,} lines hold words, not numbers")
    _check_kind(document, tour)
    return document


def _allowance(size: int, *, matrix: bool) -> int:
    """More characters than a true file has, so that a false DIMENSION cannot fill the memory."""
    return 2**20 + 512 * size + (64 * size * size if matrix else 0)


def _check_section(document: Document, key: str, number: int, tour: bool) -> None:
    _check_kind(document, tour)
    if key not in ((TOUR,) if tour else _SECTIONS):
        raise InputError(f"line {number}: {shown(key)} is not supported")
    if key in document.sections:
        raise InputError(f"line {number}: {key} appears twice")


def _check_kind(document: Document, tour: bool) -> None:
    if tour and document.word("TYPE") not in (None, "TOUR"):
        raise document.fault("TYPE", "a tour is needed here")
    if not tour and document.word("TYPE") not in (None, "TSP", "ATSP"):
        raise document.fault("TYPE", "pyaco reads TSP and ATSP problems")

"""TSPLIB problems. tsplib95 checks nothing, so it is given only lines known to be sound."""

import functools
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyaco import _core
from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.problems.formats.tsplib_library import tsplib95
from pyaco.io.problems.matrices import declared_matrix
from pyaco.io.text.decoding import numbered_lines
from pyaco.io.text.numerals import is_number, is_plain
from pyaco.model.arrays import ProblemData, coordinate_costs, matrix_costs
from pyaco.model.metrics import AXES
from pyaco.model.values import CityId, ProblemLike, check_size, city_id, located, plain, shown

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

_METRICS = {word: metric for metric, word in WEIGHT_TYPES.items()}
_WHOLE_NUMBER = re.compile(r"([+-]?[0-9]{1,18})(?:\.0*)?")

# Layout: (whether it lists the upper triangle row by row, whether the diagonal is in it).
# The columns of one triangle are the rows of the other.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_COL": (False, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_COL": (False, True),
    "LOWER_DIAG_COL": (True, True),
}

Row = tuple[int, list[str]]
"""A line's number and its fields."""

_COMMA_NUMBER = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")

BULK_CHARACTERS = 2**16
"""From this length of file, tsplib95's own conversion, one number at a time, is felt."""


@dataclass
class Document:
    """The lines of a file, sorted into headers and sections however they are spelt."""

    text: str
    headers: dict[str, Line]
    sections: dict[str, list[tuple[int, int, int]]]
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
            yield from _lines_of(block)

    def dimension(self) -> int:
        word = self.word("DIMENSION") or ""
        if not re.fullmatch(r"[0-9]{1,18}", word):
            raise self.fault("DIMENSION", "it must be the number of cities")
        with located(f"line {self.headers['DIMENSION'][0]}: DIMENSION"):
            check_size(int(word), matrix=self.word("EDGE_WEIGHT_TYPE") == "EXPLICIT")
        return int(word)


def _lines_of(block: Line) -> Iterator[Line]:
    first, text = block
    return ((first + number - 1, line) for number, line in numbered_lines(text))


def scan(text: str, *, tour: bool = False) -> Document:
    """Comments, titles and unknown headers are dropped. An unknown section is refused."""
    document = Document(text, {}, {})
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


def read_tsplib(text: str, reading: ReadContext) -> ProblemData:
    reading.options.allow("a TSPLIB file", "no_road", "encoding")
    document = scan(text)
    if "NAME" in document.headers:
        reading.name = document.headers["NAME"][1]
    weight_type = document.word("EDGE_WEIGHT_TYPE")
    reading.facts.append(f"TSPLIB, {weight_type}")
    reading.options.expect("matrix" if weight_type == "EXPLICIT" else "points", "this TSPLIB file")
    if weight_type == "EXPLICIT":
        matrix = _read_matrix(document)
        if isinstance(reading.options.no_road, float):
            matrix[matrix == reading.options.no_road] = np.inf
        symmetric = {"TSP": True, "ATSP": False}.get(document.word("TYPE") or "")
        ids = _own_ids(document, list(range(1, len(matrix) + 1)))
        return matrix_costs(declared_matrix(matrix, symmetric), symmetric, ids)
    if weight_type is None or weight_type not in _METRICS:
        raise document.fault("EDGE_WEIGHT_TYPE", f"choose from {', '.join(_METRICS)}, EXPLICIT")

    metric = _METRICS[weight_type]
    axes = AXES[metric]
    _check_line_count(document)
    _check_commas(document, COORDINATES)
    numbers, points = _points_in_bulk(document, axes) or _points_one_by_one(document, axes)
    _check_count(document, len(numbers))
    ids = _own_ids(document, numbers)
    return coordinate_costs(points, metric, ids)


def _check_count(document: Document, count: int) -> None:
    if count != (size := document.dimension()):
        raise InputError(f"DIMENSION is {size} but there are {count} cities")


def _check_line_count(document: Document) -> None:
    """Refuse a DIMENSION that is far too small before any number is converted."""
    most = 4 * document.dimension() + 10_000
    if sum(text.count("\n") for _, text in document.blocks(COORDINATES)) > most:
        raise document.fault("DIMENSION", "the file is far too long for that")


def _points_in_bulk(
    document: Document, axes: tuple[str, ...]
) -> tuple[list[int], ArrayLike] | None:
    """None where anything is amiss, which is then looked for line by line."""
    if len(document.text) < BULK_CHARACTERS:
        return None
    text = "\n".join(map(_normalised, document.blocks(COORDINATES)))
    if not text.strip() or not is_plain(text):
        return None
    if (rows := _parse_in_bulk(COORDINATES, text, f"i8,({len(axes)},)f8")) is None:
        return None
    numbers, points = rows["f0"].tolist(), rows["f1"]
    sound = len(set(numbers)) == len(numbers) and np.abs(points).max() <= _core.MAX_MAGNITUDE
    return (numbers, points) if sound else None


def _points_one_by_one(document: Document, axes: tuple[str, ...]) -> tuple[list[int], ArrayLike]:
    cities = _cities(_split_rows(document.lines(COORDINATES)), axes)
    _check_count(document, len(cities))
    points = parse_section(COORDINATES, "\n".join(cities)).node_coords
    return list(points), list(points.values())


def _cities(rows: Iterable[Row], axes: tuple[str, ...]) -> list[str]:
    first_lines: dict[int, int] = {}
    cities = []
    for number, fields in rows:
        if len(fields) != 1 + len(axes):
            raise InputError(
                f"line {number}: expected an id and {', '.join(axes)}, "
                f"but found {shown(' '.join(fields))}"
            )
        label, *point = fields
        if not (whole := _WHOLE_NUMBER.fullmatch(label)):
            raise InputError(f"line {number}: the id {shown(label)} is not a whole number")
        city = int(whole[1])
        if (first := first_lines.setdefault(city, number)) != number:
            raise InputError(f"line {number}: id {city} is used twice, first on line {first}")
        for axis, field in zip(axes, point, strict=True):
            if not is_number(field) or abs(float(field)) > _core.MAX_MAGNITUDE:
                raise InputError(
                    f"line {number}: city {city} has no valid {axis}: {shown(field)} is not a "
                    f"number within ±{_core.MAX_MAGNITUDE:g}"
                )
        cities.append(" ".join([whole[1], *point]))
    return cities


def _own_ids(document: Document, numbers: list[int]) -> list[CityId]:
    if IDS not in document.sections:
        return list(numbers)
    ids = []
    for number, text in document.lines(IDS):
        try:
            ids.append(city_id(json.loads(text)))
        except (ValueError, RecursionError):
            raise InputError(f"line {number}: expected a quoted name or a whole number") from None
    return ids


def _read_matrix(document: Document) -> NDArray[np.float64]:
    size = document.dimension()
    layout = document.word("EDGE_WEIGHT_FORMAT") or ""
    if layout in ("FULL_MATRIX", PARTIAL_MATRIX):
        return _weights(document, size * size).reshape(size, size)
    if layout not in _TRIANGLES:
        layouts = ", ".join(_TRIANGLES)
        raise document.fault("EDGE_WEIGHT_FORMAT", f"choose from FULL_MATRIX, {layouts}")
    upper, diagonal = _TRIANGLES[layout]
    weights = _weights(document, size * (size + 1 if diagonal else size - 1) // 2)
    lower = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    matrix = np.zeros((size, size))
    matrix[lower.T if upper else lower] = weights
    matrix.T[lower.T if upper else lower] = weights
    if diagonal and np.ptp(matrix.diagonal()) > 0:
        raise document.fault("EDGE_WEIGHT_FORMAT", "read that way, the diagonal is not constant")
    return matrix


def _weights(document: Document, count: int) -> NDArray[np.float64]:
    _check_commas(document, WEIGHTS)
    layout = document.word("EDGE_WEIGHT_FORMAT")
    partial = layout == PARTIAL_MATRIX
    needs = f"DIMENSION {document.dimension()} with {layout} needs {count} costs"
    bulk = len(document.text) >= BULK_CHARACTERS
    if bulk and len(document.text) < 2 * count:
        raise InputError(f"{needs}, and the file is too short for that")
    weights = np.empty(count)
    found = 0
    for block in document.blocks(WEIGHTS):
        costs = _weights_in_bulk(block, partial) if bulk else None
        if costs is None:
            costs = _weights_one_by_one(block, partial)
        if found + len(costs) <= count:
            weights[found : found + len(costs)] = costs
        elif bulk:
            raise InputError(f"{needs} but there are more")
        found += len(costs)
    if found != count:
        raise InputError(f"{needs} but there are {found}")
    return weights


def _weights_in_bulk(block: Line, partial: bool) -> NDArray[np.float64] | None:
    """None where anything is amiss, which is then looked for line by line."""
    text = _normalised(block).replace("\n", " ")
    if not text.strip() or not is_plain(text):
        return None
    if (costs := _parse_in_bulk(WEIGHTS, text, "f8")) is None:
        return None
    beyond = np.count_nonzero(np.abs(costs) > _core.MAX_MAGNITUDE)
    return costs if beyond == (text.count("inf") if partial else 0) else None


def _weights_one_by_one(block: Line, partial: bool) -> NDArray[np.float64]:
    words = []
    for number, fields in _split_rows(_lines_of(block)):
        for field in fields:
            valid = is_number(field) and abs(float(field)) <= _core.MAX_MAGNITUDE
            if not valid and not (partial and field == "inf"):
                raise InputError(f"line {number}: {shown(field)} is not a valid cost")
        words += fields
    lists = parse_section(WEIGHTS, " ".join(words)).edge_weights if words else []
    return np.array([cost for costs in lists for cost in costs], np.float64)


def _check_commas(document: Document, key: str) -> None:
    """Refuse a section unless every comma within a field is surely a decimal mark."""
    commas = (
        (number, field)
        for block in document.blocks(key)
        if "," in block[1]
        for number, text in _lines_of(block)
        for field in _fields(text)
        if "," in field and _COMMA_NUMBER.fullmatch(field)
    )
    first = next(commas, None)
    if first and (
        any("." in text for _, text in document.blocks(key))
        or (
            _MAYBE_THOUSANDS.fullmatch(first[1])
            and all(_MAYBE_THOUSANDS.fullmatch(field) for _, field in commas)
        )
    ):
        raise InputError(
            f"line {first[0]}: the comma in {shown(first[1])} may or may not be a decimal mark; "
            "write numbers with a decimal point and no thousands separator"
        )


def _split_rows(lines: Iterable[Line]) -> Iterator[Row]:
    for number, text in lines:
        if fields := _fields(text):
            yield number, [field.replace(",", ".") for field in fields]


def _normalised(block: Line) -> str:
    """The block with white space between its fields, and decimal points."""
    if is_plain(block[1]):
        return block[1]
    return "\n".join(" ".join(_fields(text)) for _, text in _lines_of(block)).replace(",", ".")


def _fields(text: str) -> list[str]:
    fields = text.replace("\N{MINUS SIGN}", "-").replace(";", " ").replace(", ", " ").split()
    if len(fields) == 1 and fields[0].count(",") > 1:
        return fields[0].rstrip(",").split(",")
    return [field.removesuffix(",") for field in fields if field != ","]


def parse_section(key: str, body: str) -> Any:
    """tsplib95's model of a file that holds just this section, already _normalised."""
    return tsplib95().parse(f"{key}\n{body}\nEOF\n")


def _parse_in_bulk(key: str, body: str, columns: str) -> NDArray[Any] | None:
    """The section's lines as an array with the dtype `columns`; None if they do not fit it."""
    try:
        rows: NDArray[Any] = _bulk_model(key, columns).parse(f"{key}\n{body}\nEOF\n").rows
    except tsplib95().exceptions.ParsingError:
        return None
    return rows


@functools.cache
def _bulk_model(key: str, columns: str) -> Any:
    """A tsplib95 model whose one field has numpy for its transformer."""
    library = tsplib95()

    def convert(text: str) -> NDArray[Any]:
        return np.loadtxt(text.split("\n"), np.dtype(columns), comments=None, ndmin=1)

    transformer = library.transformers.FuncT(func=convert)
    field = library.fields.TransformerField(key, transformer=transformer)
    return type("BulkSection", (library.models.Problem,), {"rows": field})


def tsplib_text(problem: ProblemLike) -> str:
    """Text that reads back with the same costs in the same slots."""
    costs, size = problem.costs, len(problem.ids)
    points = costs.coordinates()
    labels: Sequence[CityId] = range(1, size + 1)
    if points is None or costs.metric is None:
        matrix = costs.matrix()
        matrix.flat[:: size + 1] = 0
        layout = PARTIAL_MATRIX if matrix.max() == math.inf else "FULL_MATRIX"
        body = ["EDGE_WEIGHT_TYPE : EXPLICIT", f"EDGE_WEIGHT_FORMAT : {layout}", WEIGHTS]
        body += (_number_line(row.tolist()) for row in matrix)
    else:
        if costs.overrides():
            raise InputError(
                f"{problem.name} has both coordinates and set costs, which TSPLIB cannot hold"
            )
        if all(isinstance(city, int) for city in problem.ids):
            labels = problem.ids
        body = [f"EDGE_WEIGHT_TYPE : {WEIGHT_TYPES[costs.metric]}", COORDINATES]
        body += (
            f"{label} {_number_line(point)}"
            for label, point in zip(labels, points.tolist(), strict=True)
        )
    if tuple(labels) != problem.ids:
        body += [IDS, *map(json.dumps, problem.ids)]
    headers = [
        f"NAME : {problem.name}",
        f"COMMENT : written by pyaco {_core.__version__}",
        f"TYPE : {'TSP' if costs.symmetric else 'ATSP'}",
        f"DIMENSION : {size}",
    ]
    return "\n".join([*headers, *body, "EOF\n"])


def _number_line(row: Iterable[float]) -> str:
    return " ".join(repr(plain(number)) for number in row)

"""Read a TSPLIB problem. tsplib95 checks nothing, so it is given only lines known to be sound."""

import json
import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.io.interpretation import Interpretation
from pyaco.problem.io.numerals import is_number, is_plain
from pyaco.problem.io.tsplib.document import COORDINATES, IDS, WEIGHT_TYPES, Document, scan
from pyaco.problem.io.tsplib.library import BULK_CHARACTERS, parse_in_bulk, parse_section
from pyaco.problem.io.tsplib.matrix import read_matrix
from pyaco.problem.io.tsplib.numbers import Row, check_commas, normalised, split_rows
from pyaco.problem.metrics import AXES
from pyaco.problem.problem import Problem
from pyaco.problem.values import CityId, city_id, shown

_METRICS = {word: metric for metric, word in WEIGHT_TYPES.items()}
_WHOLE_NUMBER = re.compile(r"([+-]?[0-9]{1,18})(?:\.0*)?")


def read_tsplib(text: str, reading: Interpretation) -> Problem:
    reading.options.allow("a TSPLIB file", "no_road", "encoding")
    document = scan(text)
    name = document.headers["NAME"][1] if "NAME" in document.headers else reading.name
    weight_type = document.word("EDGE_WEIGHT_TYPE")
    reading.facts.append(f"TSPLIB, {weight_type}")
    reading.options.expect("matrix" if weight_type == "EXPLICIT" else "points", "this TSPLIB file")
    if weight_type == "EXPLICIT":
        matrix = read_matrix(document)
        if isinstance(reading.options.no_road, float):
            matrix[matrix == reading.options.no_road] = np.inf
        symmetric = {"TSP": True, "ATSP": False}.get(document.word("TYPE") or "")
        ids = _own_ids(document, list(range(1, len(matrix) + 1)))
        return Problem.from_matrix(matrix, symmetric=symmetric, ids=ids, name=name)
    if weight_type is None or weight_type not in _METRICS:
        raise document.fault("EDGE_WEIGHT_TYPE", f"choose from {', '.join(_METRICS)}, EXPLICIT")

    metric = _METRICS[weight_type]
    axes = AXES[metric]
    _check_line_count(document)
    check_commas(document, COORDINATES)
    numbers, points = _in_bulk(document, axes) or _one_by_one(document, axes)
    _check_count(document, len(numbers))
    ids = _own_ids(document, numbers)
    return Problem.from_coordinates(points, metric=metric, ids=ids, name=name)


def _check_count(document: Document, count: int) -> None:
    if count != (size := document.dimension()):
        raise InputError(f"DIMENSION is {size} but there are {count} cities")


def _check_line_count(document: Document) -> None:
    """Refuse a DIMENSION that is far too small before any number is converted."""
    most = 4 * document.dimension() + 10_000
    if sum(text.count("\n") for _, text in document.blocks(COORDINATES)) > most:
        raise document.fault("DIMENSION", "the file is far too long for that")


def _in_bulk(document: Document, axes: tuple[str, ...]) -> tuple[list[int], ArrayLike] | None:
    """None where anything is amiss, which is then looked for line by line."""
    if len(document.text) < BULK_CHARACTERS:
        return None
    text = "\n".join(map(normalised, document.blocks(COORDINATES)))
    if not text.strip() or not is_plain(text):
        return None
    if (rows := parse_in_bulk(COORDINATES, text, f"i8,({len(axes)},)f8")) is None:
        return None
    numbers, points = rows["f0"].tolist(), rows["f1"]
    sound = len(set(numbers)) == len(numbers) and np.abs(points).max() <= _core.MAX_MAGNITUDE
    return (numbers, points) if sound else None


def _one_by_one(document: Document, axes: tuple[str, ...]) -> tuple[list[int], ArrayLike]:
    cities = _cities(split_rows(document.lines(COORDINATES)), axes)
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

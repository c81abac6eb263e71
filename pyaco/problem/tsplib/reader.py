"""Read a TSPLIB problem. tsplib95 checks nothing, so it is given only lines known to be sound."""

import json
import re

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.metrics import AXES
from pyaco.problem.problem import Problem
from pyaco.problem.tsplib.document import COORDINATES, IDS, WEIGHT_TYPES, Document, scan
from pyaco.problem.tsplib.library import parse_section
from pyaco.problem.tsplib.numbers import Row, is_number, split_rows
from pyaco.problem.values import CityId, city_id, shown

_METRICS = {word: metric for metric, word in WEIGHT_TYPES.items()}
_WHOLE_NUMBER = re.compile(r"([+-]?[0-9]{1,18})(?:\.0*)?")


def read_tsplib(text: str, default_name: str) -> Problem:
    document = scan(text)
    name = document.headers["NAME"][1] if "NAME" in document.headers else default_name
    weight_type = document.word("EDGE_WEIGHT_TYPE")
    if weight_type == "EXPLICIT":
        from pyaco.problem.tsplib.matrix import read_matrix

        matrix = read_matrix(document)
        symmetric = {"TSP": True, "ATSP": False}.get(document.word("TYPE") or "")
        ids = _own_ids(document, list(range(1, len(matrix) + 1)))
        return Problem.from_matrix(matrix, symmetric=symmetric, ids=ids, name=name)
    if weight_type is None or weight_type not in _METRICS:
        raise document.fault("EDGE_WEIGHT_TYPE", f"choose from {', '.join(_METRICS)}, EXPLICIT")

    metric = _METRICS[weight_type]
    size = document.dimension()
    cities = _cities(split_rows(document.section(COORDINATES)), AXES[metric])
    if len(cities) != size:
        raise InputError(f"DIMENSION is {size} but there are {len(cities)} cities")
    points = parse_section(COORDINATES, cities).node_coords
    ids = _own_ids(document, list(points))
    return Problem.from_coordinates(list(points.values()), metric=metric, ids=ids, name=name)


def _cities(rows: list[Row], axes: tuple[str, ...]) -> list[Row]:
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
        cities.append((number, [whole[1], *point]))
    return cities


def _own_ids(document: Document, numbers: list[int]) -> list[CityId]:
    if IDS not in document.sections:
        return list(numbers)
    ids = []
    for number, text in document.sections[IDS]:
        try:
            ids.append(city_id(json.loads(text)))
        except (ValueError, RecursionError):
            raise InputError(f"line {number}: expected a quoted name or a whole number") from None
    return ids

"""The matrices that routing engines reply with: OSRM, Valhalla, GraphHopper and Google."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from pyaco.errors import InputError
from pyaco.io.context import ReadContext, quoted
from pyaco.io.problems.matrices import arc_problem, matrix_problem
from pyaco.io.problems.points import unique_ids
from pyaco.io.text.numerals import is_number
from pyaco.model.arrays import Matrix, ProblemData, number_table
from pyaco.model.durations import parse_duration
from pyaco.model.values import CityId, check_size, counted, located, shown

_NOT_SQUARE = (
    "the table's sources are not its destinations; ask for the costs between all the stops"
)
# Between two stops on one stretch of road, OSRM's rounding can fall this far below 0.
_MOST_NEGATIVE = -10
_WHOLE_NUMBER = re.compile(r"([0-9]{1,9})(?:\.0)?")
_TIMES = ("duration", "durations", "time", "times")
_DISTANCES = ("distance", "distances", "distanceMeters", "distance_meters")


@dataclass
class _Reply:
    costs: dict[str, Callable[[], Any]]
    """The rows of each kind, under the engine's own word. The first is the default."""
    sources: Any = None
    destinations: Any = None
    names: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_reply(document: Any, reading: ReadContext) -> ProblemData | None:
    """None unless it is a routing engine's. Stops count from 0, as in the request."""
    _check_no_error(document)
    if _are_route_elements(document):
        return _read_route_elements(document, reading)
    if not isinstance(document, dict):
        return None
    if isinstance(document.get("solution"), dict) and "status" in document:
        document = document["solution"]
    reply = _distance_matrix(document) or _valhalla(document) or _plain_matrices(document)
    if reply is None or reading.options.sheet not in (None, *reply.costs):
        return None
    key = _chosen([*reply.costs], reading)
    rows = reply.costs[key]()
    check_size(len(rows), matrix=True)
    matrix = number_table(rows, f"the {key}")
    sources, destinations = _waypoints(reply.sources), _waypoints(reply.destinations)
    if len({*matrix.shape}) > 1 or (sources and destinations and sources != destinations):
        raise InputError(_NOT_SQUARE)
    reading.notes += reply.notes
    with suppress(TypeError, ValueError, OverflowError):
        locations = [(float(latitude), float(longitude)) for longitude, latitude in sources]
        reading.locations = locations if len(locations) == len(matrix) else []
    _raise_to_zero(matrix, reading)
    ids: Sequence[CityId] = unique_ids(reply.names)[0] or range(len(matrix))
    reading.id_source = "requested" if reply.names else "numbered"
    reading.facts.append("ids from its addresses" if reply.names else "numbered from 0")
    return matrix_problem(matrix, ids, reading, whole=True)


def _check_no_error(document: Any) -> None:
    # Google streams its reply, so that an error may follow some elements.
    last = document[-1] if isinstance(document, list) and document else document
    if not isinstance(last, dict):
        return
    error, code, status = last.get("error"), last.get("code"), last.get("status")
    cause = None
    if isinstance(error, dict) and "message" in error and len(last) == 1:
        cause = error["message"]
    elif last is not document:
        return
    elif isinstance(error, str) and "error_code" in last:
        cause = error
    elif (
        isinstance(code, str)
        and code.lower() != "ok"
        and last.keys() & {"message", "durations", "distances"}
    ):
        cause = last.get("message") or code
    elif "origin_addresses" in last and status not in ("OK", None):
        cause = last.get("error_message") or status
    elif last.keys() == {"message", "hints"}:
        cause = last["message"]
    if cause is not None:
        raise InputError(f"this is a routing service's report of an error: {str(cause)[:200]!r}")


def _is_rows(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, list) for x in value)


def _plain_matrices(document: dict[str, Any]) -> _Reply | None:
    """OSRM's keys, which others use too, and GraphHopper's."""
    keys = [key for key in ("durations", "distances") if isinstance(document.get(key), list)]
    if keys or document.keys() & {"info", "hints"} or document.keys() >= {"times", "weights"}:
        keys += [key for key in ("times", "weights") if _is_rows(document.get(key))]
    if not keys:
        return None
    costs: dict[str, Callable[[], Any]] = {key: partial(document.get, key) for key in keys}
    reply = _Reply(costs, document.get("sources"), document.get("destinations"))
    if (guessed := document.get("fallback_speed_cells")) and isinstance(guessed, list):
        reply.notes.append(
            f"the service found no road for {counted(len(guessed), 'cost')}, such as "
            f"{shown(guessed[0])}, and estimated a straight line (`fallback_speed_cells`); ask "
            "without fallback_speed to have those closed"
        )
    return reply


def _valhalla(document: dict[str, Any]) -> _Reply | None:
    """Its verbose form has an object for each pair, and its concise one OSRM's keys."""
    table: Any = document.get("sources_to_targets")
    if isinstance(table, dict):
        reply = _plain_matrices(table)
    elif _is_rows(table):
        reply = _Reply(_matrices_of(table, ("time", "distance"), lambda pair, key: pair[key]))
        for origin, row in enumerate(table):
            for destination, pair in enumerate(row):
                ends = pair.get("from_index", origin), pair.get("to_index", destination)
                if ends != (origin, destination) != tuple(map(_index, ends)):
                    raise InputError(
                        "the pairs in `sources_to_targets` are not in its stops' order"
                    )
    else:
        return None
    if reply:
        reply.sources, reply.destinations = document.get("sources"), document.get("targets")
    return reply


def _distance_matrix(document: dict[str, Any]) -> _Reply | None:
    """Google's older form, with `rows` of `elements`."""
    rows = document.get("rows")
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        return None
    if not _is_rows(table := [row.get("elements") for row in rows]):
        return None
    origins, destinations = (document.get(f"{end}_addresses") for end in ("origin", "destination"))

    def value(element: dict[str, Any], key: str) -> object:
        if element.get("status", "OK") != "OK":
            return None
        # Where nothing is known of the traffic, there is only the usual duration.
        return element["duration" if "traffic" in key and key not in element else key]["value"]

    reply = _Reply(_matrices_of(table, ("duration_in_traffic", "duration", "distance"), value))
    for origin, row in enumerate(table):
        for destination, element in enumerate(row):
            status = element.get("status", "OK")
            if status == "MAX_ROUTE_LENGTH_EXCEEDED" and not reply.notes:
                reply.notes.append(
                    f"the way from stop {origin} to stop {destination} was too long for the "
                    "service, and it and any like it were taken as closed"
                )
            elif status not in ("OK", "ZERO_RESULTS", "MAX_ROUTE_LENGTH_EXCEEDED"):
                raise InputError(
                    f"the service answered {shown(status)} from stop {origin} to stop "
                    f"{destination}, counted from 0; check those addresses, and ask again"
                )
    if origins != destinations:
        raise InputError(_NOT_SQUARE)
    if isinstance(origins, list) and all(isinstance(name, str) and name for name in origins):
        reply.names = origins
    return reply


def _matrices_of(
    table: Any, keys: Sequence[str], value: Callable[[dict[str, Any], str], object]
) -> dict[str, Callable[[], Any]]:
    """From rows with an object for each pair."""
    if not all(isinstance(pair, dict) for row in table for pair in row):
        raise InputError("each pair of stops in the table must be an object")

    def rows(key: str) -> list[list[object]]:
        try:
            return [[value(pair, key) for pair in row] for row in table]
        except (KeyError, TypeError):
            raise InputError(f"some pairs of stops in the table lack their {quoted(key)}") from None

    return {key: partial(rows, key) for key in keys if any(key in x for row in table for x in row)}


def _are_route_elements(document: object) -> bool:
    keys = {"originIndex", "destinationIndex", "origin_index", "destination_index"}
    if not isinstance(document, list) or not all(isinstance(each, dict) for each in document):
        return False
    head = {key for each in document[:100] for key in each}
    others = {"condition", "status", "duration", *_DISTANCES[2:]}
    return len(head & keys) == 2 and bool(head & others)


def _read_route_elements(
    elements: list[dict[str, Any]], reading: ReadContext
) -> ProblemData | None:
    """Google's Routes API: an element for each pair, in any order, which leaves out each 0."""
    snake = any("origin_index" in each for each in elements[:100])
    ends = ("origin_index", "destination_index") if snake else ("originIndex", "destinationIndex")
    kinds = (*_DISTANCES[2:], "duration", "staticDuration", "static_duration")
    offered = [key for key in kinds if any(key in each for each in elements)]
    columns = reading.options.columns
    if columns.get("cost", "time") not in (*offered, *_TIMES, *_DISTANCES) or not offered:
        return None
    if (columns.get("from", ends[0]), columns.get("to", ends[1])) != ends:
        return None
    key = _chosen(offered, reading, listed_pairs=True)
    places, costs, unsure = [], [], 0
    for number, element in enumerate(elements, 1):
        with located(f"element {number}"):
            places += [_index(element.get(end, 0)) for end in ends]
            exists = _route_exists(element, offered)
            unsure += exists is None and places[-1] != places[-2]
            costs.append(_route_cost(element, key) if exists else math.inf)
    if unsure:
        reading.notes.append(
            f"{counted(unsure, 'element')} with no cost and no `condition` may be 0 or no road, "
            "and counted as no road; ask for `condition` in the field mask"
        )
    size = max(places) + 1
    check_size(size, matrix=True)
    given = np.eye(size, dtype=bool)
    given[places[::2], places[1::2]] = True
    if not given.all() and reading.options.layout != "pairs":
        origin, destination = divmod(int(given.argmin()), size)
        raise InputError(
            f"no element leads from stop {origin} to stop {destination}, so the reply is cut off "
            "or its origins are not its destinations; --as pairs reads it as it is"
        )
    reading.id_source = "numbered"
    reading.facts.append("numbered from 0")
    return arc_problem(range(size), places, costs, lambda k: f"element {k + 1}", reading)


def _index(value: object) -> int:
    if not (whole := _WHOLE_NUMBER.fullmatch(str(value))):
        raise InputError(f"a stop's index is a whole number from 0, not {shown(value)}")
    return int(whole[1])


def _route_exists(element: dict[str, Any], keys: Sequence[str]) -> bool | None:
    """None if the element does not tell. Conditions are words, or numbers from Google's clients."""
    status = element.get("status")
    if isinstance(status, dict) and status.get("code"):
        cause = status.get("message") or status["code"]
        raise InputError(f"the service failed for this pair ({str(cause)[:200]!r}); ask again")
    if (condition := element.get("condition")) in ("ROUTE_NOT_FOUND", 2):
        return False
    return True if condition in ("ROUTE_EXISTS", 1) or any(k in element for k in keys) else None


def _protobuf_seconds(duration: dict[str, Any]) -> float | None:
    """None unless both parts are whole numbers, which may be written as text."""
    seconds = re.fullmatch(r"[0-9]{1,15}", str(duration.get("seconds", 0)))
    nanos = _WHOLE_NUMBER.fullmatch(str(duration.get("nanos") or 0))
    return int(seconds[0]) + int(nanos[1]) / 1e9 if seconds and nanos else None


def _route_cost(element: dict[str, Any], key: str) -> float:
    value = element.get(key, 0)
    cost = _protobuf_seconds(value) if isinstance(value, dict) else value
    if isinstance(value, str):
        cost = float(value) if is_number(value) else parse_duration(value)
    if not isinstance(cost, int | float) or not 0 <= cost < 1e18:
        raise InputError(f"{quoted(key)} is {shown(value)}, which is no cost")
    return cost


def _chosen(offered: list[str], reading: ReadContext, *, listed_pairs: bool = False) -> str:
    options = reading.options
    options.allow("a routing service's table", "columns", "no_road", "encoding", "sheet")
    if not offered:
        raise InputError("the routing service's table has no road at all")
    if not options.columns and not (listed_pairs and options.layout == "pairs"):
        options.expect("matrix", "a routing service's table")
    wanted = options.columns.get("cost") or options.sheet
    alike = next((words for words in (_TIMES, _DISTANCES) if wanted in words), ())
    key = next((key for key in (wanted, *alike) if key in offered), None if wanted else offered[0])
    if key is None or ({*options.columns} - {"cost"} and not listed_pairs):
        raise InputError(f"--columns takes cost={' or cost='.join(offered)} for this table")
    if not wanted and len(offered) > 1:
        aim = "shortest" if key in _DISTANCES else "quickest" if key != "weights" else "cheapest"
        reading.notes.append(
            f"the tour is the {aim}, by {quoted(key)}; --columns cost="
            f"{' or cost='.join(offered[1:])} takes another cost, and cost={key} confirms this"
        )
    reading.facts.append(f"a routing service's table, costs from {quoted(key)}")
    return key


def _raise_to_zero(matrix: Matrix, reading: ReadContext) -> None:
    """Unless all that are negative are -1, which people write for no road."""
    slight = (matrix < 0) & (matrix > _MOST_NEGATIVE) & (matrix != reading.options.no_road)
    np.fill_diagonal(slight, False)
    if (matrix[slight] != -1).any():
        origin, destination = divmod(int(slight.argmax()), len(matrix))
        reading.notes.append(
            f"{counted(int(slight.sum()), 'cost')} just below 0, as {matrix[slight][0]:g} from "
            f"stop {origin} to stop {destination}, counted as 0; OSRM gives such costs between "
            "stops that are side by side"
        )
        matrix[slight] = 0


def _waypoints(given: Any) -> list[Any]:
    """Usually the longitude and latitude of each. Older Valhallas wrap them in one more list."""
    if not isinstance(given, list):
        return []
    return [
        each.get("location", [each.get("lon"), each.get("lat")]) if isinstance(each, dict) else each
        for each in (given[0] if _is_rows(given) and len(given) == 1 else given)
    ]

"""The reply of OSRM's table service, whose keys other routing services use too."""

from typing import Any

from pyaco.errors import InputError
from pyaco.problem.arrays import ProblemData, number_table
from pyaco.problem.io.interpretation import Interpretation, quoted
from pyaco.problem.io.matrices import matrix_problem
from pyaco.problem.values import check_size, shown

_MATRICES = ("durations", "distances")


def is_table_reply(document: dict[str, Any]) -> bool:
    failed = isinstance(document.get("code"), str) and "message" in document
    return failed or any(isinstance(document.get(key), list) for key in _MATRICES)


def read_table_reply(document: dict[str, Any], reading: Interpretation) -> ProblemData:
    """Stops count from 0, as in the request."""
    reading.options.allow("a routing service's table", "columns", "no_road", "encoding")
    offered = [key for key in _MATRICES if isinstance(document.get(key), list)]
    if str(document.get("code", "Ok")).lower() != "ok" or not offered:
        cause = document.get("message") or document.get("code")
        raise InputError(f"this is a routing service's report of an error: {shown(cause)}")
    key = _chosen_matrix(offered, reading)
    check_size(len(document[key]), matrix=True)
    matrix = number_table(document[key], f"the {key}")
    sources, destinations = (_locations(document.get(end)) for end in ("sources", "destinations"))
    if len({*matrix.shape}) > 1 or (sources and destinations and sources != destinations):
        raise InputError(
            "the table's sources are not its destinations; ask for the costs between all the stops"
        )
    reading.facts += [f"a routing service's table, costs from {quoted(key)}", "numbered from 0"]
    return matrix_problem(matrix, range(len(matrix)), reading, whole=True)


def _chosen_matrix(offered: list[str], reading: Interpretation) -> str:
    columns = reading.options.columns
    if not columns:
        reading.options.expect("matrix", "a routing service's table")
        if len(offered) > 1:
            reading.notes.append(
                "the tour is the quickest, by `durations`; --columns cost=distances gives the "
                "shortest, and cost=durations confirms this"
            )
        return offered[0]
    if [*columns] != ["cost"] or columns["cost"] not in offered:
        raise InputError(f"--columns takes cost={' or cost='.join(offered)} for this table")
    return columns["cost"]


def _locations(waypoints: object) -> list[object]:
    if not isinstance(waypoints, list):
        return []
    return [each.get("location") if isinstance(each, dict) else each for each in waypoints]

"""A networkx graph, known by its methods so that any version serves."""

from numbers import Real
from typing import Any

import numpy as np

from pyaco import _core
from pyaco.errors import InputError
from pyaco.io.context import ReadContext, listed, quoted
from pyaco.model.arrays import ProblemData, matrix_costs
from pyaco.model.durations import seconds_in
from pyaco.model.values import CityId, bounded_number, check_size, city_id, shown


def is_graph(value: object) -> bool:
    return all(hasattr(value, name) for name in ("is_directed", "nodes", "edges"))


def read_graph(graph: Any, weight: str | None) -> tuple[ProblemData, ReadContext]:
    if not is_graph(graph):
        raise InputError(f"a graph is one of networkx, not {shown(graph)}")
    reading = ReadContext("")
    check_size(len(graph.nodes), matrix=True)
    places = {node: place for place, node in enumerate(graph.nodes)}
    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]
    weight = weight or _weight_of(edges, reading)
    matrix = np.full((len(places), len(places)), np.inf)
    for origin, destination, attributes in edges:
        cost = attributes.get(weight, KeyError) if weight else 1.0
        # The usual kind is passed before any message is prepared.
        usual = type(cost) is float or (type(cost) is int and cost <= _core.MAX_MAGNITUDE)
        if not (usual and cost >= 0):
            cost = _cost(cost, f"{shown(weight)} of the edge {shown((origin, destination))}")
        # Of parallel edges, a tour takes the cheapest.
        arc = places[origin], places[destination]
        matrix[arc] = min(matrix[arc], cost)
    if not graph.is_directed():
        matrix = np.minimum(matrix, matrix.T)
    symmetric = None if graph.is_directed() else True
    problem = matrix_costs(matrix, symmetric, map(_node_id, places))
    reading.facts.append(f"a graph, costs from {quoted(str(weight))}" if weight else "a graph")
    reading.warn("the graph", "")
    return problem, reading


def _weight_of(edges: list[tuple[Any, Any, dict[str, Any]]], reading: ReadContext) -> str | None:
    keys = {key: None for *_, data in edges for key, each in data.items() if isinstance(each, Real)}
    # Numbers come first, since a name may look like a duration.
    keys = keys or {k: None for *_, data in edges for k, each in data.items() if seconds_in(each)}
    if "weight" in keys or not edges or all("weight" in data for *_, data in edges):
        return "weight"
    if len(keys) > 1:
        raise InputError(
            f"the costs may be in {listed([*map(shown, keys)])}; choose with "
            "Problem.from_graph(graph, weight=...)"
        )
    if not keys:
        reading.notes.append(
            "no edge has a number, so each costs 1; name the costs with "
            "Problem.from_graph(graph, weight=...)"
        )
    return next(iter(keys), None)


def _cost(value: object, what: str) -> float:
    if value is KeyError:
        raise InputError(f"there is no {what}")
    value = value if (seconds := seconds_in(value)) is None else seconds
    if value is None or (isinstance(value, Real) and (value != value or value == np.inf)):
        return np.inf
    if (cost := bounded_number(value, what)) < 0:
        raise InputError(f"{what} is negative")
    return cost


def _node_id(node: object) -> CityId:
    """A node that cannot be an id, such as a grid's pair of numbers, goes by its text."""
    try:
        return city_id(node)
    except InputError:
        return str(node)

"""Gives stops on a map the costs of a matrix, as --matrix does."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pyaco import _core
from pyaco.errors import InputError
from pyaco.io.context import ReadContext, listed
from pyaco.io.options import PAIR, ReadOptions, column_roles
from pyaco.io.problems.instances import interpret_file, load_instance, load_named
from pyaco.io.tables.headings import counts_up, label_key
from pyaco.model.arrays import ProblemData, is_frame
from pyaco.model.geocodes import directions, kilometres
from pyaco.model.problem import Problem, with_places
from pyaco.model.values import CityId, counted, located, named, shown

# A routing engine moves a stop onto the nearest road, which is seldom farther than this.
_SNAPPED_KM = 0.2


def read_with_road_costs(
    instance: str, matrix: str, sheet: str | None, reading: Mapping[str, Any]
) -> Problem:
    """Each of the options in `reading` goes to the file that it can be meant for."""
    own = dict(reading)
    other = {"sheet": sheet, "no_road": own.pop("no_road", None), "encoding": own.get("encoding")}
    if str(own.get("as_")).lower() in ("matrix", "pairs"):
        other["as_"] = own.pop("as_")
    if "columns" in own:
        own["columns"] = roles = column_roles(own["columns"])
        other["columns"] = {role: roles.pop(role) for role in PAIR if role in roles}
    options = (replace(ReadOptions.of(each), for_two_files=True) for each in (own, other))
    return with_road_costs(load_named(instance, next(options)), matrix, next(options))


def with_road_costs(stops: Problem, matrix: Any, options: ReadOptions | None = None) -> Problem:
    """`matrix` is a file, to be read with `options`, or any form of costs that `solve` takes."""
    if (points := stops.costs.coordinates()) is None:
        raise InputError(
            f"a matrix gives its costs to stops that have coordinates, and {stops.name} has costs "
            "of its own"
        )
    is_file = isinstance(matrix, str | os.PathLike)
    place = os.fspath(matrix) if is_file else "the matrix"
    if is_file:
        roads, reading = interpret_file(matrix, options or ReadOptions())
    else:
        roads, reading = _from_memory(matrix)
    with located(place):
        if roads.costs.metric is not None:
            raise InputError("this holds points, and no costs")
        rows = _rows_of(stops, roads.ids, reading)
    if reading.locations and stops.costs.metric == "sphere":
        _doubt_order(stops, points, np.array(reading.locations)[rows], reading)
    reading.warn(place, "pyaco.read, whose result may be the matrix")
    costs = roads.costs
    if rows != list(range(len(roads.ids))):
        costs = _core.Costs.from_matrix(costs.matrix()[np.ix_(rows, rows)], costs.symmetric)
    facts = [stops.description, f"costs from {named(reading.name or place)}", *reading.facts]
    by_id = dict(zip(stops.ids, map(tuple, points.tolist()), strict=True))
    return with_places(
        Problem(stops.name, stops.ids, costs, "; ".join(filter(None, facts))),
        replace(stops.places, metric=stops.costs.metric, points=by_id),
    )


def _from_memory(matrix: Any) -> tuple[ProblemData, ReadContext]:
    roads = Problem.from_frame(matrix) if is_frame(matrix) else load_instance(matrix)
    source = "numbered" if roads.ids == tuple(range(roads.size)) else roads.places.id_source
    return ProblemData(roads.ids, roads.costs), ReadContext("", id_source=source)


def _rows_of(stops: Problem, labels: Sequence[CityId], reading: ReadContext) -> list[int]:
    """For each stop, its row in the matrix."""
    names = [stops.places.names.get(city, city) for city in stops.ids]
    spellings: tuple[Callable[[CityId], object], ...] = (str, _loosely)
    attempts = [(own, spelling) for own in (stops.ids, names) for spelling in spellings]
    missing: Sequence[CityId] = stops.ids
    for own, spelling in attempts if reading.id_source != "numbered" else ():
        places = {spelling(label): row for row, label in enumerate(labels)}
        rows = [places.get(spelling(city), -1) for city in own]
        if min(rows) >= 0 and len({*rows}) == len(rows) and len(places) == len(labels):
            reading.facts.append("matched by id" if own is stops.ids else "matched by name")
            if unused := [shown(labels[row]) for row in sorted({*range(len(labels))} - {*rows})]:
                reading.notes.append(
                    f"left out {counted(len(unused), 'place')} that {stops.name} does not have "
                    f"({listed(unused)})"
                )
            return rows
        lacking = [city for city, row in zip(own, rows, strict=True) if row < 0]
        missing = min(missing, lacking or missing, key=len)
    numbers = sorted(range(len(labels)), key=lambda row: (len(str(labels[row])), str(labels[row])))
    counts = counts_up([str(labels[row]) for row in numbers])
    unnamed = counts_up([*map(str, names)])
    if reading.id_source == "named" and not counts and not unnamed:
        raise InputError(
            f"there are no costs for {listed([*map(shown, missing)])}; the matrix has "
            f"{listed([*map(shown, labels)])}"
        )
    if len(labels) != stops.size:
        raise InputError(
            f"it has costs for {counted(len(labels), 'stop')}, and {stops.name} has {stops.size:,}"
        )
    reading.facts.append("matched by order")
    if reading.id_source == "named" and (not counts or len(missing) < stops.size):
        reading.notes.append(
            f"its labels are not the ids of {stops.name}, so its stops were taken to be in the "
            "same order"
        )
    elif {*labels} == {*stops.ids} and [labels[row] for row in numbers] != [*stops.ids]:
        reading.notes.append(
            f"it has no labels, so its rows are the stops in the order of {stops.name}, and not "
            "in that of their ids"
        )
    return numbers if counts else list(range(stops.size))


def _loosely(city: CityId) -> str:
    """Without letter case, and without the zeros that a spreadsheet drops."""
    return label_key(str(city)).lstrip("0")


def _doubt_order(stops: Problem, points: Any, locations: Any, reading: ReadContext) -> None:
    """A reply that was asked for in another order has its stops where others are."""
    own, snapped = directions(points), directions(locations)
    gaps = kilometres(own, snapped)
    for stop in np.flatnonzero(gaps > _SNAPPED_KM)[:100].tolist():
        others = kilometres(own, snapped[stop])
        if 2 * others.min() + _SNAPPED_KM < gaps[stop] or gaps[stop] > 100 * _SNAPPED_KM:
            reading.notes.append(
                f"the row for {named(stops.places.label(stops.ids[stop]))} is of a place "
                f"{gaps[stop]:,.1f} km away, so the service may have been asked for other stops, "
                "or in another order"
            )
            return

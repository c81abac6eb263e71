"""The replies of routing engines, in the forms that their documentation gives."""

import json
import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyaco import InputError
from pyaco.io.options import ReadOptions
from pyaco.io.problems.detection import ReadContext, parse

TIMES = [[0, 11, 17], [12, 0, None], [18, 13, 0]]


def doubled(rows):
    return [[cost and 2 * cost for cost in row] for row in rows]


def cells(rows):
    return [[(a, b, cost) for b, cost in enumerate(row)] for a, row in enumerate(rows)]


def routes(rows, keys=("originIndex", "destinationIndex", "distanceMeters")):
    """Protocol buffers leave out every 0, and the elements come in any order."""
    elements = [
        {key: value for key, value in zip(keys, (a, b, cost and 2 * cost), strict=True) if value}
        | {"status": {}, "condition": "ROUTE_NOT_FOUND" if cost is None else "ROUTE_EXISTS"}
        | ({} if cost is None else {"duration": f"{cost}s"})
        for row in cells(rows)
        for a, b, cost in row
    ]
    random.Random(0).shuffle(elements)
    return elements


def distance_matrix(rows):
    def element(cost):
        if cost is None:
            return {"status": "ZERO_RESULTS"}
        return {"status": "OK", "duration": {"value": cost}, "distance": {"value": 2 * cost}}

    addresses = [f"{k} Mill Lane" for k in range(len(rows))]
    table = [{"elements": [*map(element, row)]} for row in rows]
    return {
        "origin_addresses": addresses,
        "destination_addresses": addresses,
        "rows": table,
        "status": "OK",
    }


def valhalla(rows):
    places = [{"lat": 52, "lon": k} for k in range(len(rows))]
    table = [
        [{"from_index": a, "to_index": b, "time": k, "distance": k and 2 * k} for a, b, k in row]
        for row in cells(rows)
    ]
    return {"sources": places, "targets": places, "sources_to_targets": table, "units": "miles"}


ENGINES = {
    "osrm": lambda rows: {"code": "Ok", "durations": rows, "distances": doubled(rows)},
    "graphhopper": lambda rows: {"times": rows, "distances": doubled(rows), "info": {"took": 1}},
    "graphhopper's job": lambda rows: {
        "status": "finished",
        "solution": ENGINES["graphhopper"](rows),
    },
    "valhalla": valhalla,
    "concise valhalla": lambda rows: {
        "sources_to_targets": {"durations": rows, "distances": doubled(rows)}
    },
    "distance matrix": distance_matrix,
    "routes": routes,
    "routes from a client": lambda rows: routes(
        rows, ("origin_index", "destination_index", "distance_meters")
    ),
}


@st.composite
def matrices(draw):
    size = draw(st.integers(2, 5))
    costs = st.none() | st.just(0) | st.integers(0, 10**9)
    rows = [[0 if a == b else draw(costs) for b in range(size)] for a in range(size)]
    rows[0][1] = draw(st.integers(1, 10**9))
    return rows


@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=30)
@given(matrices())
def test_every_cost_is_read_with_its_zeros_and_its_closed_roads(engine, rows):
    for wanted, expected in (("time", rows), ("distance", doubled(rows))):
        reading = ReadContext("", ReadOptions.of({"columns": f"cost={wanted}"}))
        problem = parse(json.dumps(ENGINES[engine](rows)), reading)
        closed = [[math.inf if cost is None else cost for cost in row] for row in expected]
        assert problem.costs.matrix().tolist() == closed


@pytest.mark.parametrize("engine", ENGINES)
def test_a_choice_between_times_and_distances_gets_a_note(engine, read):
    problem, notes = read(json.dumps(ENGINES[engine](TIMES)))
    assert {"quickest": 11, "shortest": 22}[
        notes.split("the tour is the ")[1][:8]
    ] == problem.costs.cost(0, 1)
    assert "--columns cost=" in notes


def test_what_is_alone_or_chosen_in_another_way_gets_none(read):
    for reply, options in [
        ({"times": TIMES, "info": {"copyrights": []}}, {}),
        ({"times": TIMES, "weights": doubled(TIMES)}, {"sheet": "times"}),
        (routes(TIMES), {"columns": "from=originIndex,to=destinationIndex,cost=duration"}),
    ]:
        problem, notes = read(json.dumps(reply), **options)
        assert (problem.ids, problem.costs.cost(0, 1), notes) == ((0, 1, 2), 11, "")


def test_a_cost_just_below_zero_is_zero_but_minus_one_is_a_mark(read):
    problem, notes = read(json.dumps({"code": "Ok", "durations": [[0, -0.4], [3, 0]]}))
    assert (problem.costs.cost(0, 1), "-0.4 from stop 0 to stop 1" in notes) == (0, True)
    for cost in (-1, -600):
        with pytest.raises(InputError, match=f"--no-road {cost}"):
            read(json.dumps({"code": "Ok", "durations": [[0, cost], [3, 0]]}))


def with_status(status):
    reply = distance_matrix(TIMES)
    reply["rows"][2]["elements"][1] = {"status": status}
    return reply


@pytest.mark.parametrize(
    ("reply", "note"),
    [
        ({"durations": TIMES, "fallback_speed_cells": [[0, 2]]}, "estimated a straight line"),
        (with_status("MAX_ROUTE_LENGTH_EXCEEDED"), "stop 2 to stop 1 was too long"),
        ([{k: v for k, v in x.items() if k != "condition"} for x in routes(TIMES)], "field mask"),
    ],
)
def test_a_cost_that_is_a_guess_gets_a_note(reply, note, read):
    assert note in read(json.dumps(reply))[1]


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ({"error": {"code": 403, "message": "No key"}}, "an error: 'No key'"),
        ([*routes(TIMES), {"error": {"code": 429, "message": "Quota"}}], "an error: 'Quota'"),
        ({"error_code": 154, "error": "Too far", "status_code": 400}, "an error: 'Too far'"),
        ({"durations": TIMES, "sources": [0, 1, 2], "destinations": [3, 4, 5]}, "are not its"),
        ({"message": "Too many points", "hints": []}, "an error: 'Too many points'"),
        (distance_matrix([]) | {"status": "REQUEST_DENIED"}, "an error: 'REQUEST_DENIED'"),
        (with_status("NOT_FOUND"), "'NOT_FOUND' from stop 2 to stop 1"),
        (
            [*routes(TIMES), {"destinationIndex": 1, "status": {"code": 4}}],
            "element 10: the service failed",
        ),
        (routes(TIMES[:2]), "no element leads from stop 2 to stop 0"),
        (
            distance_matrix(TIMES) | {"origin_addresses": [*"abc"]},
            "sources are not its destinations",
        ),
        (
            valhalla(TIMES) | {"targets": [{"lat": 1, "lon": 1}] * 3},
            "sources are not its destinations",
        ),
        (
            {"sources_to_targets": valhalla(TIMES)["sources_to_targets"][::-1]},
            "not in its stops' order",
        ),
    ],
)
def test_a_failure_of_the_service_is_no_closed_road(reply, cause, read):
    with pytest.raises(InputError, match=cause):
        read(json.dumps(reply))


def round_trip_of(duration):
    ends = [{"originIndex": 1}, {"destinationIndex": 1}]
    return json.dumps([each | {"duration": duration} for each in ends])


@pytest.mark.parametrize(
    ("nanos", "length"), [(500_000_000, 11), ("500000000", 11), (5e8, 11), (None, 10)]
)
def test_a_duration_may_be_seconds_and_nanos(nanos, length, read):
    problem, _ = read(round_trip_of({"seconds": "5", "nanos": nanos}))
    assert problem.length(problem.ids) == length


@pytest.mark.parametrize("nanos", [-1, 10**9, 0.5, "x", [1]])
def test_nanos_that_are_no_part_of_a_second_are_refused(nanos, read):
    with pytest.raises(InputError, match=r"element 1: .*duration.* is no cost"):
        read(round_trip_of({"seconds": 5, "nanos": nanos}))


def parts(value):
    """Each (container, key) within."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from parts(value[key])


@pytest.mark.parametrize("engine", ENGINES)
def test_no_value_in_any_place_crashes_the_reader(engine):
    text, refused = json.dumps(ENGINES[engine](TIMES)), 0
    for place in range(len([*parts(json.loads(text))])):
        for value in (None, "x", -1, 1e300, 10**30, True, [], [[]], {}, {"seconds": []}):
            container, key = [*parts(reply := json.loads(text))][place]
            container[key] = value
            try:
                parse(json.dumps(reply), ReadContext(""))
            except InputError:
                refused += 1
    assert refused

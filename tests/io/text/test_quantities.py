"""Costs with units, and the choice of their column."""

import datetime
import json
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyaco
from pyaco import InputError, Problem
from pyaco.io.problems.instances import load_instance
from tests.io.villages import COSTS, NAMES, lines, named

SPELLINGS = {
    "clock": (lambda k: f"{k // 60}:{k % 60:02}:00", 60),
    "seconds": (lambda k: f"{k}s", 1),
    "words": (lambda k: f"{k // 60} h {k % 60} min" if k >= 60 else f"{k}m", 60),
    "kilometres": (lambda k: f"{k} km", 1),
    "metres": (lambda k: f"{k} m", 1),
    "both": (lambda k: f"{k / 50} km" if k >= 50 else f"{k * 20} m", 1 / 50),
    "money": (lambda k: f"€{k}", 1),
}
ROADS = [(a, b) for a in range(6) for b in range(a)]


def layouts(cells):
    pairs = [[NAMES[a], NAMES[b], cells[a][b]] for a, b in ROADS]
    yield lines([["", *NAMES], *named(cells)])
    yield lines(cells, ";")
    yield lines([[*row[:k], NAMES[k]] for k, row in enumerate(cells)], "\t")
    yield lines([["from", "to", "route_no", "cost"], *([a, b, 7, cost] for a, b, cost in pairs)])
    yield lines([["from", "to", "Fahrt", "line"], *([*pair, 7] for pair in pairs)])
    yield lines(pairs)
    yield json.dumps(cells)


def by_name(problem):
    order = [problem.ids.index(name) for name in NAMES] if NAMES[0] in problem.ids else range(6)
    return problem.costs.matrix()[np.ix_(order, order)]


@pytest.mark.parametrize("kind", SPELLINGS)
def test_units_in_every_layout(kind, read):
    spell, factor = SPELLINGS[kind]
    for text in layouts([[spell(k) for k in row] for row in COSTS.tolist()]):
        problem, notes = read(text)
        assert (by_name(problem), notes) == (pytest.approx(COSTS * factor), ""), text


def test_a_road_is_closed_among_durations_as_among_numbers(read):
    problem, _ = read(",a,b,c\na,0,1:00,9999\nb,,0,2:00\nc,0:30,NA,-\n", no_road=9999)
    assert problem.costs.matrix().tolist() == [
        [0, 3600, math.inf],
        [math.inf, 0, 7200],
        [1800, math.inf, 0],
    ]


@pytest.mark.parametrize(
    ("costs", "cause"),
    [
        (["11 min", "5", "3 min"], "line 3: the costs '11 min' and '5' cannot be compared"),
        (["11 min", "5 km", "3 min"], "cannot be compared"),
        (["€11", "$5", "€3"], "cannot be compared"),
        (["11", "5", "3 min"], "line 4: .* has a unit, and the costs before it have none"),
        (["1:05:00", "45:10", "12:00"], "may be hours and minutes, or minutes and seconds"),
        (['"1,234 km"', "5 km", "3 km"], "decimal mark or a thousands separator"),
        (["11 leagues", "5 leagues", "3 leagues"], "'11 leagues', is not a number, a duration"),
        (["", "", ""], "no column of costs, since `distance` is empty"),
    ],
)
def test_an_unreadable_column_of_costs_is_never_passed_over(costs, cause, read):
    rows = [[*ends, cost, 100] for ends, cost in zip(["ab", "bc", "ca"], costs, strict=True)]
    with pytest.raises(InputError, match=cause) as refusal:
        read(lines([["from", "to", "distance", "route_no"], *rows]))
    assert "--no-road" not in str(refusal.value)


@pytest.mark.parametrize(
    ("headings", "cells", "outcome"),
    [
        ("km,route_no", "4,100", 12),
        ("km,note", "4,", 12),
        ("km,duration", "4,0:11:00", "from `km`, and not `duration`"),
        ("route_no,road", "4,Mill Lane", "from `route_no`, the only column of numbers"),
        ("km,toll", "4 km,2", InputError),
        ("km,toll", "far,2", InputError),
        ("Fahrt,Bus", "0:11:00,2", InputError),
    ],
)
def test_a_choice_among_columns_is_never_made_in_silence(headings, cells, outcome, read):
    text = f"from,to,{headings}\nYard,Kiln,{cells}\nYard,Lock,{cells}\nKiln,Lock,{cells}\n"
    if outcome is InputError:
        with pytest.raises(InputError, match=r"the costs may be in .* --columns cost="):
            read(text)
        return
    problem, notes = read(text)
    assert problem.length(problem.ids) == 12
    assert notes == "" if outcome == 12 else outcome in notes


@pytest.mark.parametrize("cost", ["", "NA"])
def test_a_short_list_of_pairs_with_an_empty_column_is_no_matrix(cost, read):
    text = f"from,to,km,note\nYard,Kiln,{cost},\nYard,Lock,3,\nKiln,Lock,7,\n"
    assert read(text)[0].costs.matrix()[0].tolist() == [0, math.inf, 3]
    assert (
        read("Yard,Kiln,4,\nYard,Lock,3,\nKiln,Lock,7,\n")[0].length(["Yard", "Kiln", "Lock"]) == 14
    )


@pytest.mark.filterwarnings("error")
@given(st.sampled_from(["ns", "ms", "s", "m"]), st.integers(1, 10**5))
def test_durations_in_memory_count_in_seconds(unit, factor):
    minutes = (COSTS * factor).astype("timedelta64[m]")
    spans = minutes.astype(f"timedelta64[{unit}]")
    frame = pd.DataFrame(spans, NAMES, NAMES)
    graph = nx.Graph([(NAMES[a], NAMES[b], {"time": minutes[a, b].item()}) for a, b in ROADS])
    forms = [spans, minutes.tolist(), [[*row] for row in spans], frame, frame.astype(str)]
    problems = [make(form) for form in forms for make in (load_instance, Problem.from_matrix)]
    problems += map(load_instance, [frame.stack(), frame.stack().reset_index(), graph])
    for problem in problems:
        assert by_name(problem).tolist() == (60.0 * factor * COSTS).tolist()


def test_a_missing_duration_closes_its_road_and_a_date_is_no_cost():
    span = datetime.timedelta(seconds=5)
    for gap in (None, pd.NaT, math.inf):
        assert Problem.from_matrix([[0, span], [gap, 0]]).costs.matrix().tolist() == [
            [0, 5],
            [math.inf, 0],
        ]
    with pytest.raises(InputError, match="cannot be compared"):
        Problem.from_matrix([[0, span], [5, 0]])
    with pytest.raises(InputError, match="must be numbers"):
        pyaco.solve(COSTS.astype("datetime64[s]"))

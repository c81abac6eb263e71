import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyaco.errors import InputError
from pyaco.model.changes import Change
from pyaco.model.problem import Problem
from pyaco.model.slots import SlotMap

PLANE = Problem.from_coordinates([(0, 0), (3, 0), (3, 4), (0, 4)], ids=[1, 2, 3, 4])
GLOBE = Problem.from_coordinates([(0, 0), (10, 10)], metric="sphere")
ONE_WAY = Problem.from_matrix([[0, 1], [2, 0]], ids="ab")


def test_added_cities_take_the_slots_of_removed_ones_in_order():
    added = [{"id": city, "x": 0, "y": 0} for city in "abc"]
    assert PLANE.changed(Change([3, 1], added))[0].ids == ("b", 2, "a", 4, "c")
    assert PLANE.ids == (1, 2, 3, 4)


def test_a_city_added_to_a_matrix_brings_its_arcs():
    problem, _ = ONE_WAY.changed(Change(add=[{"id": "c"}], costs=[("b", "c", 10), ("c", "a", 20)]))
    assert (problem.length("abc"), problem.length("cba")) == (31, math.inf)


@given(st.data(), st.booleans())
def test_costs_follow_the_ids_through_any_changes(data, as_matrix):
    places = {city: city * city for city in range(5)}
    set_costs = {}

    def cost(a, b):
        value = set_costs.get(frozenset((a, b)), abs(places[a] - places[b]))
        return math.inf if value is None else value

    def some(items, **limits):
        return data.draw(st.lists(st.sampled_from(items), unique=True, **limits)) if items else []

    problem = Problem.from_coordinates([(x, 0) for x in places.values()])
    if as_matrix:
        problem = Problem.from_matrix(problem.costs.matrix())
    for _ in range(3):
        removed = some(list(places), max_size=len(places) - 1)
        places = {city: x for city, x in places.items() if city not in removed}
        set_costs = {arc: value for arc, value in set_costs.items() if arc.isdisjoint(removed)}
        added = some([city for city in range(9) if city not in places])
        places |= {city: data.draw(st.integers(0, 99)) for city in added}
        pairs = list(itertools.combinations(places, 2))
        new = [pair for pair in pairs if as_matrix and set(pair) & set(added)]
        arcs = [(b, a, cost(a, b)) for a, b in new]
        for a, b in some([pair for pair in pairs if pair not in new], max_size=2):
            set_costs[frozenset((a, b))] = data.draw(st.none() | st.integers(0, 99))
            arcs.append((a, b, set_costs[frozenset((a, b))]))
        cities = [{"id": c} | ({} if as_matrix else {"x": places[c], "y": 0}) for c in added]

        problem, _ = problem.changed(Change(removed, cities, arcs))

        assert sorted(problem.ids) == sorted(places)
        for (i, a), (j, b) in itertools.permutations(enumerate(problem.ids), 2):
            assert problem.costs.cost(i, j) == cost(a, b)


@pytest.mark.parametrize(
    ("problem", "line", "cause"),
    [
        (PLANE, '{"remove": [9]}', "unknown city 9"),
        (PLANE, '{"remove": ["1"]}', "a number and a name are different"),
        (PLANE, '{"remove": ["\\u001b[2J"]}', r"'\\x1b\[2J'"),
        (PLANE, '{"remove": [1, 1]}', "removed twice"),
        (PLANE, '{"remove": [1, 2, 3, 4]}', "at least one city"),
        (PLANE, '{"add": [{"id": 1, "x": 0, "y": 0}]}', "there already"),
        (PLANE, '{"add": [{"id": 9, "lat": 0, "lon": 0}]}', "needs x and y"),
        (PLANE, '{"remove": [1], "costs": [[1, 2, 5]]}', "unknown city 1"),
        (PLANE, '{"costs": [[1, 2, 5], [2, 1, 6]]}', "two costs"),
        (GLOBE, '{"add": [{"id": 9, "x": 0, "y": 0}]}', "needs lat and lon"),
        (GLOBE, '{"add": [{"id": 9, "lat": 91, "lon": 0}]}', "latitude 91"),
        (ONE_WAY, '{"add": [{"id": 9, "x": 0, "y": 0}]}', "no coordinates"),
        (ONE_WAY, '{"add": [{"id": 9}], "costs": [[9, "a", 1]]}', "to and from"),
    ],
)
def test_refuses_a_change_that_does_not_fit(problem, line, cause):
    with pytest.raises(InputError, match=cause):
        problem.changed(Change.from_json(line))


FEW_IDS = st.lists(st.integers(0, 9), max_size=4, unique=True)
SIX_IN_A_ROW = Problem.from_coordinates([(city, 0) for city in range(6)])


@given(st.lists(st.tuples(FEW_IDS, FEW_IDS), max_size=8))
def test_follows_the_core_through_good_and_bad_changes(steps):
    slots, costs = SlotMap(SIX_IN_A_ROW), SIX_IN_A_ROW.costs
    for remove, add in steps:
        try:
            edit = slots.edit_for(Change(remove, [{"id": city, "x": city, "y": 0} for city in add]))
        except InputError:
            pass
        else:
            costs.apply(edit)
            slots.commit()
        assert slots.ids == costs.coordinates()[:, 0].tolist()
        assert [slots.slot(city) for city in slots.ids] == list(range(costs.size))


def test_a_plan_changes_nothing_until_it_is_committed():
    slots = SlotMap(SIX_IN_A_ROW)
    slots.edit_for(Change(remove=[0]))
    assert slots.slot(0) == 0
    slots.commit()
    with pytest.raises(InputError, match="unknown city 0"):
        slots.slot(0)

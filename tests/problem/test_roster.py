import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyaco.errors import InputError
from pyaco.problem.changes import Change
from pyaco.problem.problem import Problem
from pyaco.problem.roster import Roster

CITIES = st.lists(st.integers(0, 9), max_size=4, unique=True)
LINE = Problem.from_coordinates([(city, 0) for city in range(6)])


@given(st.lists(st.tuples(CITIES, CITIES), max_size=8))
def test_follows_the_core_through_good_and_bad_changes(steps):
    roster, costs = Roster(LINE), LINE.costs
    for remove, add in steps:
        try:
            edit = roster.plan(Change(remove, [{"id": city, "x": city, "y": 0} for city in add]))
        except InputError:
            pass
        else:
            costs.apply(edit)
            roster.commit()
        assert roster.ids == costs.coordinates()[:, 0].tolist()
        assert [roster.slot(city) for city in roster.ids] == list(range(costs.size))


def test_a_plan_changes_nothing_until_it_is_committed():
    roster = Roster(LINE)
    roster.plan(Change(remove=[0]))
    assert roster.slot(0) == 0
    roster.commit()
    with pytest.raises(InputError, match="unknown city 0"):
        roster.slot(0)

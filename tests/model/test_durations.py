import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyaco import Change
from pyaco.model.durations import parse_duration, seconds_in


@pytest.mark.parametrize(
    ("seconds", "spellings"),
    [
        (660, "0:11:00|00:11|660s|660 sec|11 min|11m|11 Minutes|11 mins.|PT11M|0 days 00:11:00"),
        (5400, "1h30|1 h 30|1h 30m|1 hour 30 mins|1.5 h|1,5h|1:30|PT1H30M|1 hr, 30 min"),
        (3960, "1.1 h|1:06:00"),
        (93_600.5, "1 day, 2:00:00.5|26:00:00,5|P1DT2H0.5S|1d 2h 0.5s"),
        (0, "0s|0:00|0:00:00|PT0S"),
    ],
)
def test_spellings(seconds, spellings):
    assert {parse_duration(text) for text in spellings.split("|")} == {seconds}


@pytest.mark.parametrize(
    "text",
    [
        "",
        "11",
        "3M",
        "4D",
        "P",
        "PT",
        "1:60",
        "1:2",
        "-5 min",
        "5 mi",
        "1,234 s",
        "5s 3h",
        "8:00-9:00",
    ],
)
def test_what_is_no_duration(text):
    assert parse_duration(text) is None


@given(st.integers(0, 10**12))
def test_python_numpy_and_pandas_agree_however_they_write_it(milliseconds):
    span = datetime.timedelta(milliseconds=milliseconds)
    forms = [span, np.timedelta64(span), pd.Timedelta(span)]
    forms += [str(span), str(forms[2]), forms[2].isoformat(), f"{milliseconds / 1000:.3f}s"]
    assert [*map(seconds_in, forms)] == pytest.approx([milliseconds / 1000] * 7, abs=1e-6)


def test_a_change_takes_them_as_costs():
    costs = [("a", "b", "0:11:00"), ("b", "c", np.timedelta64(2, "m"))]
    assert [cost for *_, cost in Change(costs=costs).costs] == [660, 120]

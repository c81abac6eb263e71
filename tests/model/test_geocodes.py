import warnings

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import pyaco
from pyaco import InputWarning, Problem

pytestmark = pytest.mark.filterwarnings("error")

TOWN = [(52.2, -1.5), (52.26, -1.44), (52.17, -1.39), (52.24, -1.58), (52.13, -1.52)]


def notes(points):
    ids = [*range(len(points) - 1), "Oast"]
    with warnings.catch_warnings(record=True, action="always") as caught:
        Problem.from_coordinates(points, metric="sphere", ids=ids)
    return [each.message.note for each in caught]


@given(
    st.floats(-80, 80), st.floats(-89, 89), st.floats(0, 0.3), st.integers(3, 40), st.integers(0, 9)
)
def test_a_slip_anywhere_on_the_globe_is_named(latitude, longitude, spread, size, seed):
    assume(abs(latitude - longitude) > 15 and max(abs(latitude), abs(longitude)) > 10)
    town = np.random.default_rng(seed).uniform(-spread, spread, (size, 2)) + np.array(
        [latitude, longitude]
    )
    assume(abs(longitude) < 75)
    assert notes(town) == []
    for slip, cause in [(town[-1, ::-1], "swapped"), ((0, 0), "cannot find")]:
        (note,) = notes([*town[:-1], slip])
        assert "Oast lies at" in note
        assert cause in note


def test_a_lost_minus_sign():
    (note,) = notes([(40.7, -74), (40.8, -73.9), (40.75, -74.1), (40.72, 73.95)])
    assert "longitude may have the wrong sign" in note


@pytest.mark.parametrize(
    "points",
    [
        [*TOWN, (40.71, -74.01)],
        [*TOWN, (52.63, 1.3)],
        [*TOWN, (-4.62, 55.45)],
        [*TOWN, (-33.87, 151.21), (35.68, 139.69)],
        [(0, 0), (0, 1), (1, 0), (1, 1)],
        [(-16.5, 179.9), (-16.6, -179.9), (-16.7, 179.8), (-16.8, 179.7)],
        TOWN[:1],
    ],
)
def test_a_true_long_trip_is_not_nagged(points):
    assert notes(points) == []


@given(st.integers(3, 300), st.integers(0, 1000), st.sampled_from([1, 10, 90]))
def test_nor_are_stops_all_over_a_region_or_the_world(size, seed, reach):
    points = np.random.default_rng(seed).uniform(-reach, reach, (size, 2)) * (1, 2)
    assert notes(points + np.array([min(40, 90 - reach), 100])) == []


def test_every_way_in_is_watched(tmp_path):
    path, changes = tmp_path / "stops.csv", tmp_path / "changes.jsonl"
    path.write_text("lat,lon\n" + "".join(f"{a},{b}\n" for a, b in TOWN))
    changes.write_text(line := '{"add": [{"id": "Oast", "lat": -1.47, "lon": 52.21}]}')
    with pyaco.Tracker(path) as tracker, pytest.warns(InputWarning, match="^Oast .* swapped"):
        tracker.apply(line)
    assert tracker.best().length > 15_000
    with pytest.warns(InputWarning, match="line 1: Oast"):
        pyaco.Scenario.replay(pyaco.read(path), changes)
    path.write_text(path.read_text() + "0,0\n")
    with pytest.warns(InputWarning, match="stops.csv: 6 lies at 0, 0"):
        pyaco.read(path, columns="lat=1,lon=2")
    with pytest.warns(InputWarning, match="5 lies at 0, 0"):
        Problem.from_frame([{"lat": a, "lon": b} for a, b in [*TOWN, (0, 0)]])

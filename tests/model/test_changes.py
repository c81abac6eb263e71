import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyaco.errors import InputError
from pyaco.model.changes import Change


def test_a_line_survives_reading_and_writing():
    line = (
        '{"remove": [35, "depot"], "add": [{"id": 201, "x": 3019, "y": 0.30000000000000004}], '
        '"costs": [[7, 12, 480], [1, 2, null]]}'
    )
    assert Change.from_json(line).to_json() == line


def test_every_key_is_optional():
    assert Change.from_json('{"version": 1, "add": null}').to_json() == "{}"


def test_takes_numpy_values():
    change = Change(remove=np.array([1, 2]), costs=np.array([[3, 4, 0.5]]))
    assert change.to_json() == '{"remove": [1, 2], "costs": [[3, 4, 0.5]]}'


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"remove": [1]', "column 15"),
        ("[1]", "is a JSON object"),
        pytest.param("[" * 100_000, "too deep", id="deep"),
        ('{"delete": [1]}', "unknown key 'delete'"),
        ('{"version": 2}', "version 1, not 2"),
        ('{"remove": [1], "remove": [2]}', "given twice"),
        ('{"remove": "ab"}', "must be a list"),
        ('{"remove": [true]}', "an id is"),
        ('{"remove": [1.5]}', "an id is"),
        ('{"remove": ["\\ud800"]}', "an id is"),
        ('{"add": [{"x": 1, "y": 2}]}', 'with an "id"'),
        ('{"add": [{"id": 1, "x": 1}]}', "takes x and y"),
        ('{"add": [{"id": 1, "x": NaN, "y": 2}]}', "x of city 1"),
        ('{"add": [{"id": 1, "x": 1, "y": "2"}]}', "y of city 1"),
        ('{"costs": [1, 2, 3]}', "from, to, cost"),
        ('{"costs": [[1, 1, 3]]}', "two different cities"),
        ('{"costs": [[1, 2, -3]]}', "negative"),
        ('{"costs": [[1, 2, 1e999]]}', "within"),
    ],
)
def test_refuses_with_the_cause(line, cause):
    with pytest.raises(InputError, match=cause):
        Change.from_json(line)


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=2),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["id", "x", "y"]), inner),
    max_leaves=8,
)


@given(st.dictionaries(st.sampled_from(["remove", "add", "costs"]), VALUES))
def test_any_json_is_refused_or_read_exactly(fields):
    try:
        change = Change.from_json(json.dumps(fields))
    except InputError:
        return
    assert Change.from_json(change.to_json()) == change

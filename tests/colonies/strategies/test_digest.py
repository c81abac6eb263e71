import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pyaco
from pyaco.colonies.strategies.digest import StrategyDigest
from pyaco.colonies.strategies.loading import load_strategy

CODE = """
import dataclasses, functools, logging, random
import numpy as np
import pyaco
import neighbours

HUB = 1
WEIGHTS = np.array([1.0, 2.0])
improved = "like an attribute"
log = logging.getLogger("star")

@functools.cache
def allowed(colony):
    return colony in {3, 5, "x", "y", "z"} or allowed(colony - 6)

def scaled(factor):
    return lambda value: factor * value

class Base(pyaco.Strategy):
    @property
    def every(self):
        return 10

    @staticmethod
    def limit(most=20):
        return most

@dataclasses.dataclass
class Star(Base):
    share: float = 0.5
    names = {"b", "c", "d"}
    scale = functools.partial(scaled(30), 40)

    def __post_init__(self):
        self.table = {"k": [50, self]}

    def migrations(self, state):
        log.debug(random.__name__, WEIGHTS)
        return [(c, HUB) for c in state.improved if allowed(c) and neighbours.near(c)]
"""
NEIGHBOURS = "def near(colony):\n    return colony < 60\n"


@pytest.fixture
def digest(tmp_path):
    def digest(old="", new="", arguments=""):
        assert old in CODE + NEIGHBOURS
        (tmp_path / "star.py").write_text(CODE.replace(old, new))
        (tmp_path / "neighbours.py").write_text(NEIGHBOURS.replace(old, new))
        try:
            return StrategyDigest(load_strategy(f"star:Star{arguments}", tmp_path)[1]).hash
        finally:
            del sys.modules["neighbours"]

    return digest


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(c, HUB)", "(HUB, c)"),
        ("HUB = 1", "HUB = 2"),
        ("2.0", "2.5"),
        ("{3, 5", "{4, 5"),
        ("return 10", "return 11"),
        ("most=20", "most=21"),
        ("scaled(30)", "scaled(31)"),
        (", 40)", ", 41)"),
        ("[50,", "[51,"),
        ("< 60", "< 610"),
        ("0.5", "0.6"),
        ('"d"', '"e"'),
    ],
)
def test_an_edit_of_anything_that_it_reaches_counts(digest, old, new):
    assert digest() != digest(old, new)


def test_comments_and_what_it_cannot_reach_do_not_count(digest):
    assert digest() == digest('"like an attribute"', "2\n\n\n# A comment.")
    assert digest() == digest(arguments="(share=0.5)") != digest(arguments="(0.25)")


def test_every_process_finds_the_same(digest, tmp_path):
    expected = digest()
    script = (
        "import star; from pyaco.colonies.strategies.digest import StrategyDigest;"
        "print(StrategyDigest(star.Star()).hash)"
    )
    for seed in ("1", "2"):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        command = [sys.executable, "-c", script]
        found = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
        assert found.strip() == expected


UNPICKLED = """
import sqlite3, threading, types, weakref
import pyaco

class Refusing:
    def __init__(self, value):
        self.value = value

    def __reduce_ex__(self, protocol):
        raise TypeError

def local(value):
    holder = threading.local()
    holder.value = value
    return holder

def database(value):
    connection = sqlite3.connect(":memory:")
    connection.execute(f"create table hub as select {{value}}")
    return connection

KEPT = Refusing({value})
STATE = {state}

class Star(pyaco.Strategy):
    def migrations(self, state):
        return [STATE]
"""


@pytest.mark.parametrize(
    ("state", "hidden"),
    [
        ("types.MappingProxyType({{'hub': {value}}})", set()),
        ("(k for k in [{value}])", set()),
        ("memoryview(b'{value}')", set()),
        ("{{{value}: 0}}.keys()", set()),
        ("weakref.ref(KEPT)", set()),
        ("[KEPT, threading.Lock()]", set()),
        ("local({value})", set()),
        ("database({value})", {"Connection"}),
    ],
)
def test_an_edit_of_what_pickle_refuses_counts(tmp_path, state, hidden):
    def digest(value):
        code = UNPICKLED.format(value=value, state=state.format(value=value))
        (tmp_path / "star.py").write_text(code)
        return StrategyDigest(load_strategy("star:Star", tmp_path)[1])

    assert digest(1).hash == digest(1).hash != digest(2).hash
    assert digest(1).hidden == hidden


def test_a_strategy_without_such_state_keeps_the_digest_of_its_saved_runs(tmp_path):
    (tmp_path / "star.py").write_text(CODE.replace("neighbours", "random"))
    strategy = load_strategy("star:Star", tmp_path)[1]
    assert StrategyDigest(strategy).hash == StrategyDigest(strategy, pickled_only=True).hash


class Holding(pyaco.Strategy):
    def migrations(self, state):
        return []


def test_pyacos_own_names_and_objects_count_as_they_did_in_0_2_0():
    """The values are that release's. They cover no compiled code, so any Python gives them."""
    surface = json.loads((Path(__file__).parents[2] / "released/0.2.0/surface.json").read_text())
    names = sorted(entry[6:] for entry in surface if re.fullmatch(r"pyaco:[A-Za-z]\w*", entry))
    problem = pyaco.Problem.from_coordinates([(0, 0), (1, 2), (3, 1)])
    values = [
        tuple(getattr(pyaco, name) for name in names),
        problem,
        pyaco.Scenario(problem, ()),
        pyaco.Change(add=[{"id": 1, "x": 1, "y": 2}]),
    ]
    digests = [StrategyDigest(Holding())._digest(value).hex()[:12] for value in values]
    assert digests == ["308ffb3db816", "0294d51d1c72", "f8d7ef1e938a", "e974afbd4399"]

import os
import sys
from pathlib import Path

import pytest

from pyaco import InputError, Result, Strategy, run
from pyaco.colonies.strategies.loading import load_strategy

STAR = """
from __future__ import annotations
from dataclasses import dataclass
import pyaco

@dataclass(frozen=True)
class Star(pyaco.Strategy):
    hub: int = 0

    def migrations(self, state):
        return [(colony, self.hub) for colony in state.improved if colony != self.hub]
"""


@pytest.fixture(autouse=True)
def star(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("star.py").write_text(STAR)


@pytest.mark.parametrize(
    ("name", "hub"),
    [("star:Star", 0), ("star.py:Star(2)", 2), ("./star.py:Star(hub=3)", 3), ("a b/é.py:Star", 0)],
)
def test_a_name_gives_its_class_with_its_arguments(name, hub):
    Path("a b").mkdir()
    Path("a b/é.py").write_text(STAR)
    before = list(sys.path)
    result = run("random:30", strategy=name, frequency=20)
    assert {each.receiver for each in result.migrations} == {hub}
    assert (result.settings.strategy, sys.path) == (name, before)


def test_a_file_may_be_called_like_a_module_and_is_read_afresh():
    for hub in (1, 2):
        Path("json.py").write_text(STAR.replace("= 0", f"= {hub}"))
        os.utime("json.py", (0, 0))
        assert load_strategy("json:Star", Path())[1].hub == hub
    assert hasattr(sys.modules["json"], "loads")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("Star", "", "name it as MODULE:CLASS"),
        ("nothing:Star", "", "there is no file nothing.py, and no such module"),
        ("no.py:Star", "", "there is no file no.py"),
        ("star:Moon", "", "no class Moon that derives from pyaco.Strategy; it has Star$"),
        ("os:getcwd", "", "no class getcwd"),
        ("star:Star(print(1))", "", "arguments must be numbers, texts or lists"),
        ("star:Star(1)(2)", "", "arguments must be"),
        ("star:Star(...)", "", "arguments must be"),
        ("star:Star(1, 2)", "", "TypeError: .*positional"),
        ("bad:A", "\nclass A(\n", "bad.py, line 2: SyntaxError"),
        ("bad:A", "\0", "null bytes"),
        ("bad:A", "\n\nimport missing", "bad.py, line 3: ModuleNotFoundError"),
        ("bad:A", "raise SystemExit", "bad.py, line 1: SystemExit$"),
        ("bad:A", "import pyaco\nclass A(pyaco.Strategy): pass", "abstract.*migrations"),
    ],
)
def test_a_name_that_gives_no_strategy(name, text, cause):
    Path("bad.py").write_text(text)
    with pytest.raises(InputError, match=f"^cannot load the strategy .*{cause}"):
        run("random:10", strategy=name)


def test_arguments_that_a_class_does_not_take_are_not_ignored():
    class Silent(Strategy):
        def migrations(self, state):
            return []

    with pytest.raises(TypeError):
        Silent(every=5)


def test_opening_a_saved_run_imports_nothing():
    run("random:10", strategy="star:Star", frequency=5).save("run.json")
    Path("star.py").write_text("open('imported', 'w')")
    assert Result.load("run.json").settings.strategy == "star:Star"
    assert not Path("imported").exists()

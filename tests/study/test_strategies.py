"""Strategies, topologies of pairs and the other rules as axes of a plan."""

import csv
import re
import sys
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import networkx as nx
import pytest

import pyaco
from pyaco.report import write_report
from pyaco.study.cells import prepare_cells
from pyaco.study.plan import parse_assignments, read_plan

STAR = """
import pyaco
from hub import HUB

class Star(pyaco.Strategy):
    def migrations(self, state):
        return [(colony, HUB) for colony in state.improved if colony != HUB]
"""
PLAN = """
instance = "random:30"
frequency = 40
topology = ["ring", [[0, 1], [1, 0]]]
schedule = ["global", "long"]
strategy = ["none", "star:Star"]
diversity_every = 20
runs = 2
"""


def cells_of(**plan):
    return prepare_cells(read_plan({"instance": "random:10", **plan}, {}))


def test_a_strategy_travels_to_the_workers_and_an_edited_one_gives_new_runs(tmp_path, monkeypatch):
    (ideas := tmp_path / "ideas").mkdir()
    for name, text in {"star.py": STAR, "hub.py": "HUB = 0", "plan.toml": PLAN}.items():
        (ideas / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "hub", None)
    del sys.modules["hub"]
    first = pyaco.experiment(ideas / "plan.toml", "out", workers=2)
    assert (len(first.rows), first.failures) == (10, [])
    for row in first.rows:
        settings = row.settings
        if row.links_hash:
            assert settings.topology == "0->1 1->0"
            settings = replace(settings, topology=[(0, 1), (1, 0)])
        if row.strategy_hash:
            settings = replace(settings, strategy="ideas/star.py:Star")
        result = pyaco.run("random:30", settings)
        assert row.offline_performance == result.offline_performance
        assert (row.robustness, row.migrations) == (result.robustness, len(result.migrations))
        assert row.mean_branching == fmean(value for _, value in result.branching)
        assert first.curves(row).branching.tolist() == [value for _, value in result.branching]

    (ideas / "star.py").write_text(f"# A comment.\n{STAR}")
    assert pyaco.experiment(ideas / "plan.toml", "out", workers=1).rows == first.rows
    (ideas / "star.py").write_text(STAR.replace("(colony, HUB)", "(HUB, colony)"))
    rows = pyaco.experiment(ideas / "plan.toml", "out", workers=1).rows
    names = {row.settings.strategy for row in rows} - {None}
    assert (len(rows), len(names)) == (12, 2)

    (ideas / "star.py").write_text("open('imported', 'w')")
    monkeypatch.chdir(ideas)
    write_report(tmp_path / "out")
    assert not Path("imported").exists()
    with (tmp_path / "out/tables/rank-sum-topology.csv").open(encoding="utf-8") as file:
        tested = {(x["schedule"], x["first"], x["second"]) for x in csv.DictReader(file)}
    assert {(when, "ring", name) for when in ("global", "long") for name in names} <= tested
    with (tmp_path / "out/tables/rank-sum-schedule.csv").open(encoding="utf-8") as file:
        assert {x["topology"] for x in csv.DictReader(file)} == {"ring", "0->1 1->0"}


def test_an_object_is_an_axis_and_its_fault_fails_its_runs_alone(tmp_path):
    class Fragile(pyaco.Strategy):
        def __init__(self, divisor):
            self.divisor = divisor

        def migrations(self, state):
            return [(0, 1 // self.divisor)]

    plan = {"instance": "random:10", "strategy": [Fragile(1), Fragile(0)], "frequency": 5}
    done = pyaco.experiment(plan, tmp_path, workers=1)
    (row,), (failure,) = done.rows, done.failures
    assert row.settings.strategy.endswith("Fragile(1)")
    assert re.search(r"test_strategies.py, line \d+: ZeroDivisionError", failure.error)
    assert "Fragile(0)" in write_report(tmp_path).read_text("utf-8")


def test_every_rule_is_an_axis_and_equal_cells_count_once():
    rules = {"on_migrant": ["replace", "deposit", "recombine"], "q0": [None, 0, 0.9]}
    assert len(cells_of(algorithm=["mmas", "paco", "eiaco", "riaco"], **rules)) == 4 * 3 * 2
    assert len(cells_of(restart=[0, 50], on_change=["keep", "reset"])) == 4
    assert len(cells_of(topology=[nx.path_graph(2), [(1, 0), (0, 1)], "ring"])) == 2
    (cell,) = cells_of(**parse_assignments(["topology=[[0, 1], [2, 3]]"]))
    assert cell.inputs.receivers == [[1], [], [3], []]


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({"algorithm": ["mmas", "paco"], "restart": 9}, "restart is for mmas and merge only"),
        ({"strategy": "a:B", "topology": "compl"}, 'list "none" too'),
        ({"strategy": ["none", "missing:B"]}, "with strategy = missing:B: cannot load"),
        ({"topology": [[0, 9]]}, "there is no colony 9"),
        ({"topology": [["ring"]]}, "cannot hold"),
    ],
)
def test_cells_that_cannot_run(plan, cause):
    with pytest.raises(pyaco.InputError, match=cause):
        cells_of(**plan)

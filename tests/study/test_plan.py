import codecs

import numpy as np
import pytest

from pyaco import InputError, InputWarning
from pyaco.study.cells import prepare_cells
from pyaco.study.plan import built_in_plans, parse_assignments, read_plan

POINTS = "x,y\n0,0\n0,5\n4,7\n9,3\n6,1\n"


def cells_of(source, **overrides):
    return prepare_cells(read_plan(source, overrides))


@pytest.mark.parametrize(
    ("name", "cells"), [("table-2", 4 * 3 * 4), ("figures-4-6", 4 * 8), ("figure-7", 3)]
)
def test_the_published_designs(name, cells):
    plan = read_plan(name, {"instance": "random:20"})
    assert (plan.name, list(plan.seeds)) == (name, list(range(30)))
    assert len(prepare_cells(plan)) == cells


@pytest.mark.parametrize(
    ("name", "cells"), [("open-rules", 12 * 16), ("open-rules-deposit", 12 * 16), ("merge", 12)]
)
def test_the_further_designs_take_fresh_seeds(name, cells):
    plan = read_plan(name, {"instance": "random:20"})
    assert (list(plan.seeds), plan.axes["environment_seed"]) == (list(range(1000, 1030)), [1, 2, 3])
    assert len(prepare_cells(plan)) == cells


def test_the_demo_needs_no_file_and_every_plan_describes_itself():
    assert {cell.settings.topology for cell in cells_of("demo")} == {"pir", "ring", "cube", "compl"}
    assert all(text.startswith("# ") for text in built_in_plans().values())


def test_paths_start_from_the_plan_and_overrides_from_here(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/stops.csv").write_text(POINTS)
    (tmp_path / "study/links").write_text("0 1\n")
    (tmp_path / "study/changes.jsonl").write_text("{}\n{}\n")
    (tmp_path / "study/plan.toml").write_text(
        'instance = "stops.csv"\ntopology = "links"\nchanges = "changes.jsonl"\n'
    )
    (tmp_path / "stops.csv").write_text(POINTS + "3,3\n")
    monkeypatch.chdir(tmp_path)
    [cell] = cells_of("study/plan.toml")
    assert (cell.inputs.problem.size, cell.inputs.receivers) == (5, [[1], [], [], []])
    assert (cell.settings.topology, cell.settings.environments) == ("links", 3)
    assert cells_of("study/plan.toml", instance="stops.csv")[0].inputs.problem.size == 6


def test_a_name_is_looked_up(tmp_path, monkeypatch):
    (tmp_path / "five5.tsp").write_text(POINTS)
    monkeypatch.setenv("PYACO_INSTANCES", str(tmp_path))
    assert cells_of("figure-7", instance="five5")[0].settings.frequency == 50


def test_a_run_is_known_by_what_determines_it(tmp_path):
    for name, text in (("a.csv", POINTS), ("b.csv", POINTS), ("c.csv", POINTS + "1,1\n")):
        (tmp_path / name).write_text(text)
    plan = {"instance": sorted(tmp_path.iterdir()), "topology": ["ring", "RING"], "beta": [5, 5.0]}
    cells = cells_of(plan)
    assert [cell.inputs.problem.name for cell in cells] == ["a", "c"]
    assert cells_of(plan, frequency=50, environments=10)[0].run_id(3) == cells[0].run_id(3)
    assert cells[0].run_id(4) != cells[0].run_id(3)


@pytest.mark.parametrize(
    ("values", "seeds"),
    [
        ({}, [0]),
        ({"runs": 3}, [0, 1, 2]),
        ({"seed": 10, "runs": 2}, [10, 11]),
        ({"seed": [7, 3, 7, 5]}, [7, 3, 5]),
        ({"seed": np.array([7, 3, 5]), "runs": 2}, [7, 3]),
    ],
)
def test_seeds(values, seeds):
    assert list(read_plan(values, {}).seeds) == seeds


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('topolgy = "ring"', "no key 'topolgy'; did you mean topology"),
        ("local-search = true", "did you mean local_search"),
        ("colonies = 4", "did you mean mu"),
        ("zzz = 4", "the keys are name, instance, mu"),
        ("threads = 2", "only what determines a result"),
        ("[grid]\nmu = 4", "no tables"),
        ("# nothing", "the plan is empty"),
        ("mu = 4\ntopology = ring", "line 2: 'topology = ring' is not TOML"),
        ("mu = [4,", "not TOML"),
        pytest.param("mu = " + "[" * 5000, "nested too deeply", id="nested"),
        pytest.param("mu = " + "9" * 5000, "not TOML", id="digits"),
        ("mu = []", "empty list"),
        ("mu = [[4]]", "cannot hold"),
        ("mu = 2026-01-01", "mu must be a whole number"),
        ("instance = 7", "instance must be a file"),
        ('instance = "absent.tsp"', "absent.tsp: no such file"),
        ('instance = "kroA200"\nmu = [4, 6]\ntopology = "cube"', "power of two.*not 6"),
        ('mu = [2, 4]\ntopology = "links"', "with mu = 2: .*there is no colony 3"),
        ('changes = "-"', "standard input"),
        ("runs = 0", "runs must be"),
        ("seed = [1, 2]\nruns = 3", "lists only 2"),
        (f"seed = {2**64 - 1}\nruns = 2", "the last seed"),
        ("mu = [1, 2]\nruns = 100000", "200,000 runs"),
        pytest.param(
            "\n".join(f"{key} = {[*range(1, 1001)]}" for key in ("mu", "ants", "frequency")),
            "1,000,000,000 cells",
            id="huge",
        ),
    ],
)
def test_refusals(tmp_path, text, message):
    (tmp_path / "links").write_text("0 3\n")
    (tmp_path / "plan.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        cells_of(tmp_path / "plan.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_plan_saved_on_windows(tmp_path, encoding):
    (tmp_path / "plan.toml").write_bytes(codecs.encode('name = "Zürich"\r\nmu = 2\r\n', encoding))
    plan = read_plan(tmp_path / "plan.toml", {})
    assert (plan.name, plan.axes["mu"]) == ("Zürich", [2])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("4", 4),
        ("4,8", [4, 8]),
        ("[4, 8]", [4, 8]),
        (".1,.5", [0.1, 0.5]),
        ("true", True),
        ("short, 50", ["short", 50]),
        ("[pir,ring]", ["pir", "ring"]),
        ("[pir]", ["pir"]),
        ('"a,b.csv"', "a,b.csv"),
        ("random:50", "random:50"),
    ],
)
def test_assignments(text, value):
    assert parse_assignments([f"some-key={text}"]) == {"some_key": value}


@pytest.mark.parametrize(
    ("fixed", "name", "values"),
    [
        ({"changes": "changes.jsonl"}, "magnitude", [0.1, 0.5]),
        ({"changes": "changes.jsonl"}, "environment_seed", [3, 4]),
        ({"changes": "changes.jsonl"}, "vary", ["costs", "cities"]),
        ({"algorithm": "paco"}, "rho", [0.8]),
        ({"topology": "pir"}, "schedule", ["short", "long"]),
        ({"mu": 1}, "topology", ["ring", "compl"]),
        ({"magnitude": 0}, "environment_seed", [1, 2]),
    ],
)
def test_a_setting_without_effect_gets_one_warning_and_is_no_axis(
    fixed, name, values, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "changes.jsonl").write_text("{}")
    with pytest.warns(InputWarning, match=f"{name} has no effect") as caught:
        (cell,) = cells_of({"instance": "random:9", **fixed, name: values})
    assert (len(caught), getattr(cell.settings, name)) == (1, values[0])


@pytest.mark.filterwarnings("error")
def test_a_setting_with_an_effect_in_some_cells_stays_an_axis():
    assert len(cells_of({"topology": ["pir", "ring"], "schedule": ["short", "long"]})) == 4

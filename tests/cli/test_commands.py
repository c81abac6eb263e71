import json
from dataclasses import fields

import pytest

from pyaco import Result, Settings, __version__, run

SMALL = "random:30 --frequency 20 --environments 3"


def test_version(pyaco):
    assert pyaco("--version") == (0, f"pyaco {__version__}\n", "")


@pytest.mark.parametrize("command", ["run", "orchestrate"])
def test_help_lists_every_setting_and_imports_nothing_heavy(pyaco, command):
    status, out, err = pyaco(f"{command} --help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert status == 0
    for setting in fields(Settings):
        assert f"--{setting.name.replace('_', '-')} " in out
    imported = {line.rpartition("|")[2].strip() for line in err.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "rich", "zmq", "asyncio", "tsplib95", "pydantic"}


def test_help_in_an_encoding_without_greek(pyaco):
    status, out, _ = pyaco("run --help", env={"PYTHONIOENCODING": "latin-1"}, errors="replace")
    assert status == 0
    assert "--mu" in out


@pytest.mark.parametrize("command", ["run", "orchestrate --workers 2"])
def test_json_and_the_saved_run_equal_the_python_result(pyaco, tmp_path, command):
    options = {
        "mu": 2, "topology": "ring", "schedule": 3, "magnitude": 0.5, "frequency": 20,
        "environments": 3, "seed": 5, "environment_seed": 6, "ants": 7, "alpha": 2, "beta": 3,
        "rho": 0.5, "candidates": 8, "diversity_every": 9,
    }  # fmt: skip
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    status, out, err = pyaco(f"{command} random:30 {flags} --json --out run.json")
    assert (status, err) == (0, "")
    expected = run("random:30", **options)
    assert Result.load(tmp_path / "run.json") == expected
    printed = json.loads(out)
    assert printed["offline_performance"] == expected.offline_performance
    assert printed["search_seconds"] > 0
    assert printed["resumed_from_iteration"] == 0
    assert printed["settings"] == options | {
        "changes": None,
        "vary": "cities",
        "local_search": False,
    }
    assert printed["environments"][2]["best_tour"] == expected.environments[2].best_tour
    assert printed["environments"][2]["best_length"] == expected.environments[2].best_length
    keys = ("iteration", "from", "to", "length")
    assert printed["migrations"][0] == dict(zip(keys, expected.migrations[0], strict=True))


def test_the_summary_has_a_row_for_each_environment(pyaco):
    status, out, err = pyaco(f"run {SMALL}")
    expected = run("random:30", frequency=20, environments=3)
    rows = [line.split() for line in out.splitlines() if line.startswith(" ")]
    assert (status, err) == (0, "")
    assert [row[2] for row in rows] == [f"{each.best_length:,}" for each in expected.environments]
    assert sum(int(row[4]) for row in rows) == len(expected.migrations)
    assert f"Offline performance  {expected.offline_performance:,.1f}" in out


def test_a_long_table_is_cut_in_the_middle(pyaco):
    _, out, _ = pyaco("run random:5 --environments 50 --frequency 1")
    labels = [line.split()[0] for line in out.splitlines() if line.startswith(" ")]
    assert labels == [*map(str, range(1, 11)), "...", *map(str, range(42, 51))]


def test_a_written_scenario_replays_to_the_last_bit(pyaco):
    changes = "--magnitude 0.3 --environments 4 --environment-seed 2"
    status, out, _ = pyaco(f"scenario random:30 {changes} --out there")
    assert status == 0
    replay = out.splitlines()[-1].removeprefix("pyaco ")
    replayed = json.loads(pyaco(f"{replay} --json")[1])
    generated = json.loads(pyaco(f"run random:30 {changes} --json")[1])
    for key in ("offline_performance", "environments", "migrations"):
        assert replayed[key] == generated[key]


def test_names_cannot_drive_the_terminal(pyaco, tmp_path):
    name = "[red]\x1b[2J"
    (tmp_path / name).write_text("0 1")
    for line in (f"run {SMALL} --topology {name}", f"run {name}x", f"run --{name}"):
        _, out, err = pyaco(line)
        assert r"[red]\x1b[2J" in out + err
        assert "\x1b" not in out + err

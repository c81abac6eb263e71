"""`run`, and what `orchestrate` shares with it."""

import json

import pytest

from pyaco import Progress, Result, run
from pyaco.cli.run import _pace

SMALL = "random:30 --frequency 20 --environments 3"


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
        **{"strategy": None, "on_migrant": "replace", "algorithm": "mmas", "q0": None},
        **{"restart": 0, "on_change": "keep"},
    }
    assert printed["environments"][2]["best_tour"] == expected.environments[2].best_tour
    assert printed["environments"][2]["best_length"] == expected.environments[2].best_length
    keys = ("iteration", "from", "to", "length")
    assert printed["migrations"][0] == dict(zip(keys, expected.migrations[0], strict=True))


def test_the_summary_has_a_row_for_each_environment(command):
    status, out, err = command(f"run {SMALL}")
    expected = run("random:30", frequency=20, environments=3)
    rows = [line.split() for line in out.splitlines() if line.startswith(" ")]
    assert (status, err) == (0, "")
    assert [row[2] for row in rows] == [f"{each.best_length:,}" for each in expected.environments]
    assert sum(int(row[4]) for row in rows) == len(expected.migrations)
    assert f"Offline performance  {expected.offline_performance:,.1f}" in out


def test_a_long_table_is_cut_in_the_middle(command):
    _, out, _ = command("run random:5 --environments 50 --frequency 1")
    labels = [line.split()[0] for line in out.splitlines() if line.startswith(" ")]
    assert labels == [*map(str, range(1, 11)), "...", *map(str, range(42, 51))]


def test_names_cannot_drive_the_terminal(command, tmp_path):
    name = "[red]\x1b[2J"
    (tmp_path / name).write_text("0 1")
    for line in (f"run {SMALL} --topology {name}", f"run {name}x", f"run --{name}"):
        _, out, err = command(line)
        assert r"[red]\x1b[2J" in out + err
        assert "\x1b" not in out + err


@pytest.mark.parametrize(
    ("iteration", "seconds", "text"),
    [
        (0, 20.0, "  0%"),
        (1, 1.0, "  0%"),
        (1, 10.0, "  0%  2 h 46 min left"),
        (250, 30.0, " 25%  1 min 30 s left"),
        (800, 2.0, " 80%  0.5 s left"),
    ],
)
def test_the_time_left_is_shown_once_it_means_something(iteration, seconds, text):
    assert _pace(Progress(1, 10, iteration, 1000, 5, 0, seconds)) == text

"""What a release offered keeps working, and what it stored keeps opening.

Each folder beside this file was written by the release that it is named after.
"""

import csv
import dataclasses
import importlib
import inspect
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import msgpack
import pytest
import typer

import pyaco
from pyaco.cli.app import app
from pyaco.solver.initial import initial_tour
from tests.io.tours.tour_texts import read_tour

FIRST = Path(__file__).with_name("0.1.0")
SECOND = FIRST.with_name("0.2.0")
_NAME = re.compile(r"([\w.]+):([\w.]+)(?:\((\w+)(?: at (\d+))?\))?")


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(FIRST, tmp_path / "stored"))


@pytest.fixture
def stored_by_second(tmp_path):
    return Path(shutil.copytree(SECOND, tmp_path / "stored"))


def command(folder, line):
    words = [sys.executable, "-m", "pyaco", *line.split()]
    ended = subprocess.run(words, cwd=folder, capture_output=True, encoding="utf-8")
    assert ended.returncode == 0, ended.stderr
    return ended


def is_offered(entry):
    """An entry is "COMMAND --flag", or "module:name", perhaps with "(parameter at place)"."""
    if not (match := _NAME.fullmatch(entry)):
        name, flag = entry.split()
        options = typer.main.get_command(app).commands[name].params
        flags = ["--help", *(f for each in options for f in each.opts + each.secondary_opts)]
        # The lists of names cut a flag at its first digit, and so have --q for --q0.
        return flag in [re.sub(r"[0-9].*", "", each) for each in flags]
    module, path, parameter, place = match.groups()
    value = importlib.import_module(module)
    for name in path.split("."):
        if not hasattr(value, name):
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            return parameter is None and name in [field.name for field in fields]
        value = getattr(value, name)
    if parameter is None:
        return True
    parameters = inspect.signature(value).parameters
    if place is None or parameter not in parameters:
        return parameter in parameters
    by_place = parameters[parameter].kind is not inspect.Parameter.KEYWORD_ONLY
    return by_place and list(parameters).index(parameter) == int(place)


@pytest.mark.parametrize("release", [FIRST, SECOND], ids=lambda folder: folder.name)
def test_every_name_argument_and_flag_is_still_offered(release):
    entries = json.loads((release / "surface.json").read_text())
    assert [entry for entry in entries if not is_offered(entry)] == []
    invented = ["run --speed", "pyaco:fly", "pyaco:read(mode)", "pyaco:read(path at 1)"]
    assert not any(map(is_offered, invented))


def keys(value):
    """The path of every key, through the first item of each list."""
    if isinstance(value, list) and value:
        return keys(value[0])
    if not isinstance(value, dict):
        return set()
    return {*value, *(f"{key}.{inner}" for key in value for inner in keys(value[key]))}


def test_a_saved_run_loads_whole_and_is_drawn(stored):
    saved = json.loads((stored / "run.json").read_text())
    pyaco.Result.load(stored / "run.json").save(stored / "again.json")
    again = json.loads((stored / "again.json").read_text())
    assert (saved.pop("format_version"), again["format_version"]) == (1, 2)
    assert saved.pop("settings").items() <= again["settings"].items()
    assert {key: again[key] for key in saved} == saved
    assert 0 < again["robustness"] <= 1
    command(stored, "report run.json --out report")
    assert "random:40" in (stored / "report" / "report.html").read_text("utf-8")


def test_todays_output_has_every_key_of_a_saved_run_and_tour(stored):
    line = "run random:40 --mu 4 --topology ring --environments 3 --diversity-every 50"
    command(stored, f"{line} --out new.json")
    command(stored, "solve tours/stops.csv --out new-tour.json")
    for old, new in (("run.json", "new.json"), ("tours/tour.json", "new-tour.json")):
        old, new = (keys(json.loads((stored / name).read_text())) for name in (old, new))
        assert old <= new


def test_a_finished_checkpoint_gives_its_result(stored):
    line = "orchestrate random:40 --mu 4 --topology ring --environments 3"
    result = json.loads(command(stored, f"{line} --checkpoint checkpoint-finished --json").stdout)
    assert (result["offline_performance"], result["version"]) == (50856.825833333336, "0.1.0")


def test_an_unfinished_checkpoint_keeps_its_record_and_goes_on(stored):
    packed = (stored / "checkpoint-unfinished/checkpoint.pyaco").read_bytes().split(b"\n", 2)[2]
    (_, _, _, migrations, *_), *_ = msgpack.unpackb(packed)[2]
    line = "orchestrate random:60 --mu 4 --topology cube --frequency 20000 --out resumed.json"
    ended = command(stored, f"{line} --workers 2 --checkpoint checkpoint-unfinished")
    result = pyaco.Result.load(stored / "resumed.json")
    assert (result.resumed_from_iteration, result.iterations) == (15_625, 200_000)
    kept = [[x.iteration, x.sender, x.receiver] for x in result.migrations if x.iteration <= 15_625]
    assert kept == [migration[:3] for migration in migrations] != []
    assert result.version == "0.1.0"
    assert "pyaco 0.1.0 began this run" in ended.stderr
    assert "start afresh" not in ended.stderr


def test_a_checkpoint_whose_lengths_were_too_coarse_goes_on_and_says_so(stored):
    line = "orchestrate no-roads.csv --mu 2 --magnitude 0 --environments 2 --frequency 150000"
    ended = command(stored, f"{line} --ants 4 --checkpoint checkpoint-no-roads --json")
    result = json.loads(ended.stdout)
    assert (result["resumed_from_iteration"], result["version"]) == (25_704, "0.1.0")
    assert "start afresh" in ended.stderr


def test_an_experiment_keeps_its_rows_and_grows(stored):
    def rows():
        with (stored / "experiment" / "runs.csv").open(newline="") as file:
            return {row["run_id"]: row for row in csv.DictReader(file)}

    def curves():
        return {path.name: path.read_bytes() for path in (stored / "experiment/curves").iterdir()}

    old_rows, old_curves = rows(), curves()
    command(stored, "experiment plan.toml --out experiment --runs 4 --mix-versions --workers 1")
    assert (len(old_rows), len(rows()), len(curves())) == (6, 8, 8)
    assert all(row.items() <= rows()[run_id].items() for run_id, row in old_rows.items())
    assert old_curves.items() <= curves().items()
    assert not list((stored / "experiment").glob("runs.edited*"))
    assert [bool(row["robustness"]) for row in rows().values()] == [False] * 6 + [True] * 2
    assert list(next(iter(rows().values())))[:28] == list(next(iter(old_rows.values())))[:28]
    assert json.loads((stored / "experiment/experiment.json").read_text())["format_version"] == 2
    command(stored, "report experiment --offline-error")


def test_new_settings_leave_each_run_id_as_it_is(stored):
    table = stored / "experiment" / "runs.csv"
    table.write_bytes(table.read_bytes() + b"random:30,4,ring,autom")
    experiment = pyaco.load_experiment(stored / "experiment")
    assert len(experiment.rows) == 6
    for row in experiment.rows:
        spelt_out = dataclasses.replace(row.settings, q0=0, algorithm="mmas", strategy="none")
        assert row.run_id == dataclasses.replace(row, settings=spelt_out).identity
        assert experiment.curves(row).best_length.size


def test_a_users_own_column_is_not_taken_for_a_new_setting(stored):
    table, before = stored / "experiment/runs.csv", pyaco.load_experiment(stored / "experiment")
    first, *others = table.read_text().splitlines()
    table.write_text("\n".join([f"{first},strategy", *(f"{line},mine" for line in others)]))
    assert pyaco.load_experiment(stored / "experiment").rows == before.rows


def test_a_scenario_replays_the_environments_that_it_was_made_from(stored):
    replayed = pyaco.run(stored / "scenario/start.tsp", changes=stored / "scenario/changes.jsonl")
    generated = pyaco.run("random:30", environments=3, vary="costs")
    assert replayed.environments == generated.environments


@pytest.mark.parametrize("suffix", ["json", "tour", "csv", "geojson"])
def test_tour_files_are_read(suffix):
    problem = pyaco.read(FIRST / "tours" / "stops.csv")
    assert read_tour(FIRST / "tours" / f"tour.{suffix}", problem) == [101, 2, 3, 205, 307, 1]


def test_the_second_releases_run_scenario_and_tours_open(stored_by_second):
    stored = stored_by_second
    pyaco.Result.load(stored / "run.json").save(stored / "again.json")
    assert json.loads((stored / "again.json").read_text()) == json.loads(
        (stored / "run.json").read_text()
    )
    command(stored, "report run.json")
    replayed = pyaco.run(stored / "scenario/start.tsp", changes=stored / "scenario/changes.jsonl")
    assert replayed.environments == pyaco.run("random:30", environments=3).environments
    problem = pyaco.read(stored / "tours/stops.csv")
    tours = [initial_tour(problem, path) for path in (stored / "tours").glob("tour.*")]
    assert tours == [json.loads((stored / "tours/tour.json").read_text())["tour"]] * 5


def test_its_checkpoints_give_their_result_or_go_on(stored_by_second):
    line = "orchestrate random:40 --mu 4 --topology ring --environments 3 --algorithm paco"
    line += " --on-migrant recombine --checkpoint checkpoint-finished --json"
    result = json.loads(command(stored_by_second, line).stdout)
    assert [each["best_length"] for each in result["environments"]] == [50_388, 52_405, 49_685]
    line = "orchestrate random:60 --mu 4 --topology cube --frequency 40000 --restart 250 --json"
    line += " --schedule global --on-migrant deposit --checkpoint checkpoint-unfinished --workers 2"
    result = json.loads(command(stored_by_second, line).stdout)
    assert (result["resumed_from_iteration"], result["iterations"]) == (10_045, 400_000)


def test_its_experiment_keeps_its_rows_and_grows(stored_by_second):
    before = pyaco.load_experiment(stored_by_second / "experiment")
    line = "experiment plan.toml --out experiment --runs 3 --mix-versions --workers 1"
    command(stored_by_second, line)
    after = pyaco.load_experiment(before.folder)
    assert (len(before.rows), len(after.rows)) == (8, 12)
    assert {row.run_id for row in before.rows} < {row.run_id for row in after.rows}
    assert all(after.curves(row) for row in after.rows)
    assert not list(before.folder.glob("runs.edited*"))
    command(stored_by_second, "report experiment")

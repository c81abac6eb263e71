"""The options for reading an instance, and what the commands say of it."""

import csv
import json
import subprocess
import unicodedata

import pytest

from tests.io.villages import NAMES, PLACES, POINTS, lines, named, without

SHORTEST = 301
"""With the roads that `roads.csv` closes, by trying every tour."""
BRIEF = "--magnitude 0 --environments 1 --frequency 50 --mu 2"


@pytest.fixture(autouse=True)
def _files(tmp_path):
    (tmp_path / "roads.csv").write_text(lines([["", *NAMES], *named(without([(0, 1), (2, 3)], 0))]))
    rows = [["Ort", "Breite", "Länge", "Pakete"], *([*row, 1] for row in named(PLACES))]
    (tmp_path / "orte.csv").write_text(lines(rows, ";"), "cp850")


def test_the_summary_says_what_was_read(command):
    status, out, err = command(
        "solve orte.csv --encoding cp850 --columns lat=Breite,lon=Länge,id=Ort"
    )
    assert (status, err) == (0, "")
    assert (
        "Read    6 stops; latitude from `Breite`, longitude from `Länge`, ids from `Ort`; "
        "ignored: `Pakete`\n"
    ) in out


@pytest.mark.parametrize("python_warnings", ["ignore", "error"])
def test_a_note_goes_to_standard_error_once(pyaco, python_warnings):
    status, out, err = pyaco("solve roads.csv --json", env={"PYTHONWARNINGS": python_warnings})
    assert (status, json.loads(out)["length"] < SHORTEST) == (0, True)
    assert err.startswith("pyaco: note: roads.csv: the cost from 'Mill' to 'Forge' is 0")
    assert (err.count("\n"), "--no-road 0" in err, "Python" in err) == (1, True, False)


@pytest.mark.parametrize(
    "line",
    [
        "solve",
        "track --seconds 0.1",
        f"run {BRIEF}",
        f"orchestrate {BRIEF}",
        "orchestrate --changes - --frequency 50 --mu 2",
    ],
)
def test_every_search_takes_the_options(pyaco, line):
    status, out, err = pyaco(f"{line} roads.csv --no-road 0 --as matrix", stdin=subprocess.DEVNULL)
    assert (status, err) == (0, "")
    assert f" {SHORTEST}" in out
    assert "2 pairs with no road" in out or out.startswith("{")


def test_a_scenario_and_a_plan_take_the_options(pyaco, command, tmp_path):
    assert command("scenario roads.csv --no-road 0 --magnitude 0 --out made")[0] == 0
    assert json.loads(command("solve made/start.tsp --json")[1])["length"] == SHORTEST
    (tmp_path / "plan.toml").write_text(
        'instance = "orte.csv"\nas = "points"\nencoding = "cp850"\nmu = 1\nenvironments = 1\n'
    )
    assert "--columns" in command("experiment plan.toml --dry-run")[2]
    status, _, err = pyaco("experiment plan.toml --set columns=lat=2,lon=3 --workers 1 --out done")
    assert status == 0, err
    with (tmp_path / "done" / "runs.csv").open() as file:
        assert [row["instance"] for row in csv.DictReader(file)] == ["orte"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve roads.csv --as graph", "--as takes points, matrix or pairs"),
        ("run random:9 --columns x=1,y=2", "--columns does not apply to generated cities"),
        ("track roads.csv --sheet 1", "--sheet does not apply"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(command, line, cause):
    status, out, err = command(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize(("in_file", "in_change"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_a_change_finds_a_name_however_its_accents_are_coded(start, tmp_path, in_file, in_change):
    own, other = (unicodedata.normalize(form, "Café") for form in (in_file, in_change))
    rows = [["name", "x", "y"], *named(POINTS, [own, *NAMES[1:]])]
    (tmp_path / "stops.csv").write_text(lines(rows), "utf-8")
    moved = {"id": other, "x": 1, "y": 2}
    changes = [
        {"costs": [[other, "Moor", 1]]},
        {"remove": [other], "add": [moved]},
        {"add": [moved]},
        {"remove": [other]},
    ]
    process = start("track stops.csv --seconds 0 --start Café --open", stdin=subprocess.PIPE)
    out, _ = process.communicate("".join(f"{json.dumps(change)}\n" for change in changes))
    answers = [*map(json.loads, out.splitlines())]
    assert [answer["tour"][0] for answer in answers] == [own] * 5
    errors = [answer.get("error", "") for answer in answers]
    assert errors[:3] == [""] * 3
    assert "there already" in errors[3]
    assert "fixed start" in errors[4]

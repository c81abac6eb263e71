import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ENDLESS = "random:30 --frequency 1000000000"
BRIEF = "random:30 --frequency 5"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("orchestrate --mu 6 --topology cube", "power of two"),
        ("orchestrate --magnitude 2", "magnitude must be a number from 0 to 1, not 2"),
        ("orchestrate --changes changes.jsonl", "999"),
        ("orchestrate --workers -1", "workers"),
        ("run --threads 0", "threads must be"),
        ("run --rho nan", "rho"),
        ("run --mu many", "--mu"),
        ("run --colonies 3", "No such option"),
        ("run --mu", "requires an argument"),
        ("walk", "No such command"),
        ("run missing.tsp", "missing.tsp"),
        (f"run {ENDLESS} --out missing/run.json", "there is no folder"),
        (f"run {ENDLESS} --out .", "it is a folder"),
        (f"run {ENDLESS} --out {'x' * 300}", "cannot write"),
        ("run --changes changes.jsonl --out ./changes.jsonl", "one of this command's inputs"),
        ("scenario", "--out"),
        ("scenario --out changes.jsonl", "not a folder"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(command, tmp_path, line, cause):
    (tmp_path / "changes.jsonl").write_text('{"remove": [999]}')
    status, out, err = command(line)
    assert (status, out) == (2, "")
    (message,) = err.splitlines()
    assert message.startswith("pyaco: error: ")
    assert cause in message
    assert [path.read_text() for path in tmp_path.iterdir()] == ['{"remove": [999]}']


@pytest.mark.parametrize("command", ["run", "orchestrate"])
def test_a_best_tour_over_a_closed_arc_gets_one_line_and_is_kept(pyaco, tmp_path, command):
    # Two triangles that share a city: nothing evident is wrong, but there is no tour.
    arcs = np.full((5, 5), np.inf)
    arcs[:3, :3] = arcs[2:, 2:] = 1
    np.save(tmp_path / "roads.npy", arcs)
    status, out, err = pyaco(f"{command} roads.npy --environments 2 --json --out run.json")
    assert status == 1
    (message,) = err.splitlines()
    assert message.startswith("pyaco: error: environment 1: the best tour found needs the closed")
    assert json.loads(out)["environments"][0]["best_length"] is None
    assert (tmp_path / "run.json").exists()


@pytest.mark.parametrize("line", ["--help", f"run {BRIEF} --out run.json"])
def test_a_closed_pipe_is_quiet_and_costs_no_saved_run(pyaco, tmp_path, line):
    reading, writing = os.pipe()
    os.close(reading)
    status, _, err = pyaco(line, stdout=writing)
    os.close(writing)
    assert (status, err) == (1, "")
    assert (tmp_path / "run.json").exists() == ("--out" in line)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no /dev/full here")
def test_a_full_disk_on_standard_output(pyaco, tmp_path):
    with Path("/dev/full").open("w") as full:
        status, _, err = pyaco(f"run {BRIEF} --out run.json", stdout=full)
    assert status == 1
    assert err == "pyaco: error: cannot write to standard output: No space left on device\n"
    assert (tmp_path / "run.json").exists()


def test_the_result_is_printed_even_if_it_cannot_be_saved(start, tmp_path):
    (tmp_path / "gone").mkdir()
    os.mkfifo(tmp_path / "changes")
    process = start(f"run {BRIEF} --changes changes --out gone/run.json")
    # The pipe opens only after --out has been checked.
    with (tmp_path / "changes").open("w") as changes:
        (tmp_path / "gone").rmdir()
        changes.write("{}\n")
    out, err = process.communicate()
    assert process.returncode == 1
    assert "Offline performance" in out
    assert err.startswith("pyaco: error: cannot write gone/run.json")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no /dev/full here")
@pytest.mark.parametrize(
    ("line", "file"), [("scenario random:9", "start.tsp"), ("report run.json", "report.html")]
)
def test_a_failed_write_is_status_1_in_every_command(command, tmp_path, line, file):
    assert command(f"run {BRIEF} --out run.json")[0] == 0
    (tmp_path / "full").mkdir()
    (tmp_path / "full" / file).symlink_to("/dev/full")
    status, _, err = command(f"{line} --out full")
    assert (status, err) == (1, "pyaco: error: cannot write into full: No space left on device\n")


@pytest.mark.parametrize("line", ["track --seconds 0", "orchestrate --mu 2 --changes -"])
def test_a_name_cannot_begin_a_line_of_a_message(start, tmp_path, line):
    (tmp_path / "stops.csv").write_text('name,x,y\n"a\nforged",0,0\nb,3,0\nc,3,4\n')
    process = start(f"{line} stops.csv", stdin=subprocess.PIPE)
    _, err = process.communicate(json.dumps({"costs": [["a\nforged", "b", None]]}))
    assert (process.returncode, "forged" in err) == (1, True)
    assert all(line.startswith("pyaco: ") for line in err.splitlines())


def test_a_setting_without_effect_gets_a_note(command, tmp_path):
    (tmp_path / "changes.jsonl").write_text("{}")
    status, _, err = command(f"run {BRIEF} --changes changes.jsonl --magnitude 0.5")
    assert (status, len(err.splitlines())) == (0, 1)
    assert err.startswith("pyaco: note: magnitude has no effect")

import csv
import errno
import json
import os
import pty
import signal
import sys

import pytest

import pyaco as library
from pyaco.io.tours import formats

SQUARE = "name,x,y\nhome,0,0\nfar,3,4\neast,3,0\nnorth,0,4\n"


@pytest.fixture(autouse=True)
def _square(tmp_path):
    (tmp_path / "square.csv").write_text(SQUARE)


# The messages are worded freely, so these are the words of each cause that they must hold.
CAUSES = {
    "no-weight-type.tsp": ["EDGE_WEIGHT_TYPE"],
    "repeated-id.tsp": ["3", "twice"],
    "cut-off.tsp": ["DIMENSION is 8", "5 cities"],
    "not-a-number.tsp": ["city 8", " x"],
    "empty.tsp": ["the file is empty"],
    "latitude-out-of-range.csv": ["135.5", "swapped"],
    "unreachable-matrix.csv": ["no arc leads to", "d"],
}


def test_every_input_case_gives_its_expected_row(command, shared_data):
    with (shared_data / "inputs/expected.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["file"] for row in rows if row["cause_to_name"]} == set(CAUSES)
    for row in rows:
        status, out, err = command("solve --json", shared_data / "inputs" / row["file"])
        assert status == int(row["exit_status"]), (row, err)
        if status == 0:
            expected = pytest.approx(float(row["shortest_length"]), rel=1e-8)
            assert (json.loads(out)["length"], err) == (expected, ""), row
        else:
            (message,) = err.splitlines()
            assert all(words in message for words in CAUSES[row["file"]]), (row, message)


def test_the_summary_of_a_path(command):
    status, out, err = command("solve square.csv --start home --end far")
    assert (status, err) == (0, "")
    assert "square: an open path through 4 cities" in out
    assert "Length  11\n" in out
    assert out.endswith("Tour    home, east, north, far\n")


@pytest.mark.parametrize("file", ["best.tour", "best.csv", "best.json"])
def test_a_written_tour_resumes_the_search(command, file):
    first = json.loads(command(f"solve random:200 --iterations 2 --json --out {file}")[1])
    status, out, _ = command(f"solve random:200 --seconds 0 --json --initial {file} --out {file}")
    assert status == 0
    assert json.loads(out)["length"] <= first["length"]


def test_each_out_is_written_once(command, tmp_path):
    status, out, err = command("solve square.csv --out a.html --out b.svg --out ./a.html")
    assert (status, err) == (0, "")
    assert out.endswith("Tour    written to a.html, b.svg\n")
    for file in ("a.html", "b.svg"):
        assert "Round trip, 4 stops, length 14<" in (tmp_path / file).read_text("utf-8")


def test_two_formats_cannot_share_a_file(command, tmp_path):
    (tmp_path / "a.svg").symlink_to("b.json")
    status, _, err = command("solve square.csv --out a.svg --out b.json")
    assert (status, err) == (
        2,
        "pyaco: error: cannot write both a.svg and b.json: they are one file\n",
    )


def test_a_failed_write_loses_no_other(command, tmp_path, monkeypatch):
    write = formats.write_atomically

    def write_unless_svg(path, text):
        if path.endswith(".svg"):
            raise OSError(errno.ENOSPC, "No space left")
        write(path, text)

    monkeypatch.setattr(formats, "write_atomically", write_unless_svg)
    status, out, err = command("solve square.csv --out a.svg --out b.json")
    assert (status, "Length  14" in out) == (1, True)
    assert err == "pyaco: error: cannot write a.svg: No space left; the tour is in b.json\n"
    assert json.loads((tmp_path / "b.json").read_text())["length"] == 14


def test_pictures_need_no_extra(pyaco, tmp_path):
    (tmp_path / "without").mkdir()
    for extra in ("jinja2", "matplotlib", "scipy"):
        (tmp_path / f"without/{extra}.py").write_text("raise ImportError")
    path = os.pathsep.join([str(tmp_path / "without"), *sys.path])
    line = "solve random:5 --out a.html --out a.svg"
    assert pyaco(line, env={"PYTHONPATH": path})[::2] == (0, "")


def test_a_missed_target_is_said(command):
    status, out, err = command("solve random:200 --target 1 --iterations 1 --json")
    assert (status, json.loads(out)["stopped_by"]) == (0, "iterations")
    assert "the target 1 was not reached" in err
    assert "no tour is that short" in command("solve square.csv --target 1")[2]


def test_a_closed_arc_fails_a_tour_but_not_a_path(command, tmp_path):
    (tmp_path / "roads.csv").write_text(",a,b,c\na,0,1,\nb,2,0,\nc,4,4,0\n")
    status, out, err = command("solve roads.csv --json")
    assert (status, json.loads(out)["length"]) == (1, None)
    assert [arc[1] for arc in json.loads(out)["closed_arcs"]] == ["c"]
    assert "needs a closed arc" in err
    status, out, _ = command("solve roads.csv --json --open")
    assert (status, json.loads(out)["tour"]) == (0, ["c", "a", "b"])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve", "Missing argument"),
        ("solve square.csv --start hoem", "did you mean 'home'"),
        ("solve square.csv --seconds nan", "seconds must be"),
        ("solve square.csv --open --no-local-search", "closed tours only"),
        ("solve square.csv --initial missing.tour", "missing.tour: no such file"),
        ("solve square.csv --out square.csv", "one of this command's inputs"),
        ("solve square.csv --out tour.xlsx", "must end in"),
        ("solve square.csv --out tour.geojson", "latitudes"),
        ("solve square.csv --out tour.svg --out tour.gpx", "GPX needs latitudes"),
        ("track square.csv --out tour.svg --out no/tour.csv", "there is no folder"),
        ("track square.csv --seconds inf", "seconds must be"),
        ("track square.csv --end nowhere", "end: there is no city"),
    ],
)
def test_bad_options_get_one_line_and_status_2(command, tmp_path, line, cause):
    status, out, err = command(line)
    assert (status, out) == (2, "")
    (message,) = err.splitlines()
    assert cause in message
    assert [path.read_text() for path in tmp_path.iterdir()] == [SQUARE]


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_prints_and_writes_the_best_so_far(start, tmp_path, number, status):
    near, far = pty.openpty()
    process = start(
        "solve random:500 --seconds inf --threads 1 --json --out best.json",
        stderr=far,
        env={"TERM": "xterm", "COLUMNS": "120"},
    )
    os.close(far)
    screen = b""
    while b"  best " not in screen:
        screen += os.read(near, 4096)
    process.send_signal(number)
    best = json.loads(process.communicate(timeout=30)[0])
    os.close(near)
    assert (process.returncode, best["stopped_by"]) == (status, "interrupt")
    assert json.loads((tmp_path / "best.json").read_text())["tour"] == best["tour"]
    assert library.solve("random:500", seconds=0, initial=best["tour"]).length <= best["length"]


def test_a_dead_end_needs_revisit_and_the_error_says_so(command, tmp_path):
    roads = "from,to,km\nYard,Kiln,2\nKiln,Lock,3\nLock,Yard,4\nLock,Spur,1\n"
    (tmp_path / "roads.csv").write_text(roads)
    (tmp_path / "stops.csv").write_text("name,x,y\nSpur,9,9\nYard,0,0\nKiln,1,0\nLock,1,1\n")
    status, _, err = command("solve roads.csv")
    assert (status, "--revisit" in err) == (1, True)
    status, out, err = command("solve stops.csv --matrix roads.csv --revisit --out tour.svg")
    assert (status, err, "Length  11\n" in out, "via Lock" in out) == (0, "", True, True)
    assert "Not a map" not in (tmp_path / "tour.svg").read_text("utf-8")
    (tmp_path / "roads.csv").write_text(roads + "Isle,Holm,1\n")
    for option, said in (("", "no tour"), ("--revisit", "not even through other stops")):
        status, _, err = command(f"solve roads.csv {option}")
        assert (status, said in err, "--revisit" in err) == (1, True, False)
    assert "inputs" in command("solve stops.csv --matrix roads.csv --out roads.csv")[2]

import json
import subprocess
import sys

import pytest

from pyaco import InputError, run
from pyaco.report import write_report


@pytest.fixture
def saved(tmp_path):
    result = run("random:20", frequency=5, environments=2, diversity_every=1, threads=1)
    result.save(tmp_path / "run.json")
    return tmp_path / "run.json"


def test_a_saved_run_gets_a_page_beside_it(pyaco, saved, tmp_path):
    assert pyaco("report run.json") == (0, "Wrote run.html\n", "")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run.html", "run.json"]
    page = write_report(saved, tmp_path / "all")
    assert page.read_bytes() == (tmp_path / "run.html").read_bytes()
    figures = {path.stem for path in tmp_path.glob("all/figures/*.pdf")}
    assert figures == {"tour", "best-lengths", "diversity", "branching", "migrations"}
    assert {path.stem for path in tmp_path.glob("all/tables/*.csv")} == {"environments", "links"}


def test_a_real_experiment(pyaco, tmp_path):
    plan = 'instance = "random:12"\ntopology = ["pir", "ring"]\nfrequency = 3\nruns = 2\n'
    (tmp_path / "plan.toml").write_text(plan)
    assert pyaco("experiment plan.toml --out study --workers 1")[0] == 0
    assert pyaco("report study") == (0, "Wrote study/report.html\n", "")
    assert (tmp_path / "study/report.html").read_text("utf-8").count("<figure") == 2


def test_a_path_of_neither_kind(pyaco):
    status, out, err = pyaco("report nothing")
    assert (status, out) == (2, "")
    assert err.endswith("give an experiment's folder, or a run saved with --out\n")


def test_without_the_study_extra(saved):
    hide = "import sys; sys.modules['matplotlib'] = None; from pyaco.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", hide, "report", saved], capture_output=True)
    assert done.returncode == 2
    assert done.stderr.startswith(b"pyaco: error: reports need matplotlib")
    assert b"[study]" in done.stderr


def test_bad_paths(saved, tmp_path):
    (tmp_path / "stops.csv").write_text("x,y\n1,2\n")
    (tmp_path / "newer").mkdir()
    manifest = {"format": "pyaco-experiment", "format_version": 99}
    (tmp_path / "newer/experiment.json").write_text(json.dumps(manifest))
    (tmp_path / "copy.html").write_bytes(saved.read_bytes())
    for arguments, message in [
        ([tmp_path], "not an experiment's folder"),
        ([tmp_path / "stops.csv"], "not a saved run"),
        ([tmp_path / "newer"], "format version 99"),
        ([tmp_path / "copy.html"], "one of this command's inputs"),
        ([""], "cannot be empty"),
    ]:
        with pytest.raises(InputError, match=message):
            write_report(*arguments)
    assert (tmp_path / "copy.html").read_bytes() == saved.read_bytes()
    (tmp_path / "run.html").mkdir()
    with pytest.raises(InputError, match="cannot write"):
        write_report(saved)


@pytest.mark.parametrize(
    ("whole", "environment", "message"),
    [
        ({"format_version": 3}, {}, "has format version 3"),
        ({"diversity": [[1, float("nan")]]}, {}, "not finite"),
        ({"offline_performance": 10**400}, {}, "far too large"),
        ({"pace": "Exact"}, {}, "pace is neither"),
        ({"iterations": 3}, {}, "out of order"),
        ({"migrations": [{"iteration": 99, "from": 0, "to": 1, "length": 1}]}, {}, "outside"),
        ({}, {"first_iteration": 2}, "out of order"),
        ({}, {"curves": []}, "one curve for each colony"),
        ({}, {"coordinates": [[1]] * 20}, "neither two nor three"),
        ({}, {"cities": [], "best_tour": [], "coordinates": []}, "no cities"),
    ],
)
def test_a_damaged_run_is_refused(saved, whole, environment, message):
    content = json.loads(saved.read_text()) | whole
    content["environments"][1].update(environment)
    saved.write_text(json.dumps(content))
    with pytest.raises(InputError, match=message):
        write_report(saved)
    assert not saved.with_suffix(".html").exists()

import json
import os
import signal
import time

import psutil
import pytest

from pyaco import load_experiment

SMALL = "--instance random:12 --runs 2 --set frequency=10 --workers 2"


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_built_in_plan_is_listed_printed_run_and_found_finished(pyaco, command, tmp_path):
    names = [line.split()[0] for line in command("experiment --list")[1].splitlines()]
    assert names == [
        "demo",
        "figure-7",
        "figures-4-6",
        "merge",
        "open-rules",
        "open-rules-deposit",
        "table-2",
    ]
    (tmp_path / "mine.toml").write_text(command("experiment figure-7 --show")[1])

    status, out, _ = command(f"experiment mine.toml {SMALL} --out out --dry-run")
    assert (status, (tmp_path / "out").exists()) == (0, False)
    assert "3 cells × 2 seeds = 6 runs. About" in out

    status, out, err = pyaco(f"experiment mine.toml {SMALL} --out out")
    assert (status, "6 of 6 runs saved" in out, "on 2 cores" in err) == (0, True, True)
    status, _, err = pyaco(f"experiment figure-7 {SMALL} --out out")
    assert (status, "Nothing is left to do" in err) == (0, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--out out", "name a plan"),
        ("table2 --out out", "the built-in plans are demo"),
        ("demo", "--out DIR"),
        ("demo --out out --set magnitud=1", "did you mean magnitude"),
        ("demo --out out --set mu", "KEY=VALUE"),
        ("demo --out out --set mu=4,6", "power of two"),
        ("demo --out out --workers 0", "workers must be"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(command, tmp_path, line, message):
    status, out, err = command(f"experiment {line}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not list(tmp_path.iterdir())


def test_a_failed_run_is_reported_and_stops_no_other(pyaco, tmp_path):
    (tmp_path / "open.jsonl").write_text("{}\n")
    cut_off = {"costs": [[1, city, None] for city in range(2, 6)]}
    (tmp_path / "closed.jsonl").write_text(json.dumps(cut_off))
    line = "experiment figure-7 --instance random:5 --runs 2 --set schedule=short --out out"
    status, out, err = pyaco(f"{line} --set changes=closed.jsonl,open.jsonl")
    assert (status, "2 of 4 runs saved, 2 failed" in out) == (1, True)
    assert (err.count("A run failed"), "has no tour" in err) == (2, True)
    saved = load_experiment(tmp_path / "out")
    assert [row.settings.changes for row in saved.rows] == ["open.jsonl"] * 2
    assert [failure.settings.changes for failure in saved.failures] == ["closed.jsonl"] * 2


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_sweep_keeps_its_rows_and_leaves_no_process(
    start, pyaco, tmp_path, number, status
):
    # One run never ends, and the others must not wait behind it.
    (tmp_path / "plan.toml").write_text(
        f'instance = "random:20"\nfrequency = {[*range(1, 21), 10**9]}'
    )
    line, table = "experiment plan.toml --out out --workers 2", tmp_path / "out/runs.csv"
    sweep = start(line)
    while not table.exists() or table.read_text().count("\n") < 21:
        assert sweep.poll() is None
        time.sleep(0.02)
    assert pyaco(line) == (2, "", "pyaco: error: another sweep is running in out\n")

    children = psutil.Process(sweep.pid).children(recursive=True)
    assert len(children) == 2
    os.killpg(sweep.pid, number)
    _, err = sweep.communicate()
    assert (sweep.returncode, "Traceback" in err) == (status, False)
    assert ("interrupted with 20 of 21 runs saved" in err) == (number == signal.SIGINT)
    while any(map(alive, children)):
        time.sleep(0.02)
    assert len(load_experiment(tmp_path / "out").rows) == 20

import signal
import subprocess
import sys

import dask.config
import numpy as np
import psutil
import pytest

import pyaco

# With no guard for __main__, as people write scripts.
KILLED_HALFWAY = """
import os, signal, sys, pyaco

def watch(progress):
    if 2 * progress.saved == progress.runs:
        os.kill(os.getpid(), signal.SIGKILL)

pyaco.experiment(sys.argv[1], sys.argv[2], workers=2, on_progress=watch)
"""


def workers():
    children = psutil.Process().children()
    alive = [child for child in children if child.status() != psutil.STATUS_ZOMBIE]
    return [child for child in alive if "pyaco.study.local_worker" in child.cmdline()]


def test_a_row_and_its_curves_are_those_of_run(study, undisturbed, monkeypatch):
    assert (len(undisturbed.rows), undisturbed.failures) == (48, [])
    monkeypatch.chdir(study)
    for row in undisturbed.rows[::7]:
        result, curves = pyaco.run("start.tsp", row.settings), undisturbed.curves(row)
        assert row.offline_performance == result.offline_performance
        assert (row.migrations, row.instance_hash) == (len(result.migrations), result.instance_hash)
        assert row.mean_diversity == pytest.approx(np.mean([v for _, v in result.diversity]))
        assert list(curves.iterations) == list(range(1, 181))
        assert curves.best_length.mean() == pytest.approx(result.offline_performance)
        assert list(curves.diversity) == [value for _, value in result.diversity]


def test_killed_halfway_and_resumed_equals_undisturbed(study, undisturbed, tmp_path):
    plan, out = study / "plan.toml", tmp_path / "out"
    (tmp_path / "script.py").write_text(KILLED_HALFWAY)
    killed = subprocess.run([sys.executable, tmp_path / "script.py", plan, out], check=False)
    assert killed.returncode == -signal.SIGKILL
    half, seen = (out / "runs.csv").read_bytes(), []
    resumed = pyaco.experiment(plan, out, workers=2, on_progress=seen.append)
    assert (seen[0].saved, seen[-1].saved) == (24, 48)
    assert resumed.rows == undisturbed.rows
    assert all(map(resumed.curves, resumed.rows))
    table = (out / "runs.csv").read_bytes()
    assert (table.startswith(half), table.count(b"\n")) == (True, 49)


def test_a_grown_plan_does_only_what_is_new_though_its_worker_dies(study, undisturbed, finished):
    seen = []

    def watch(progress):
        seen.append(progress)
        if len(seen) == 2:
            [worker] = workers()
            worker.kill()

    grown = pyaco.experiment(study / "plan.toml", finished, runs=11, workers=1, on_progress=watch)
    assert (seen[0].saved, len(grown.rows), grown.failures) == (48, 66, [])
    assert (finished / "runs.csv").read_text().count("\n") == 67
    assert [row for row in grown.rows if row.settings.seed < 8] == undisturbed.rows
    assert not workers()


def test_the_cluster_listens_on_loopback_and_serves_no_pages(tmp_path):
    def listening(process):
        return {each.laddr for each in process.net_connections() if each.status == "LISTEN"}

    before, found = listening(psutil.Process()), []

    def watch(progress):
        if not found:
            found.extend(listening(each) - before for each in [psutil.Process(), *workers()])

    pyaco.experiment({"instance": "random:5"}, tmp_path, on_progress=watch)
    assert [[address.ip for address in each] for each in found] == [["127.0.0.1"]] * 2


def test_a_worker_that_cannot_start_is_an_error(tmp_path, monkeypatch):
    import pyaco.study.pools  # First, so that only the worker meets the broken module.

    (tmp_path / "distributed.py").write_text("raise ImportError('broken on purpose')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(pyaco.RunError, match="cannot start: ImportError: broken on purpose"):
        pyaco.experiment({"instance": "random:5"}, tmp_path / "out")


def test_another_version_is_mixed_in_only_on_request(study, undisturbed, finished):
    table = finished / "runs.csv"
    table.write_text(table.read_text().replace(f",{pyaco.__version__},", ",0.0.1,"))
    with pytest.raises(pyaco.InputError, match=r"holds runs of pyaco 0\.0\.1"):
        pyaco.experiment(study / "plan.toml", finished, runs=9)
    mixed = pyaco.experiment(study / "plan.toml", finished, mix_versions=True)
    assert [row.version for row in mixed.rows] == ["0.0.1"] * 48


def test_without_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(pyaco.InputError, match=r"pip install '\.\[study\]'"):
        pyaco.experiment("demo", tmp_path)


# In a worker, the run with seed 0 takes the process down, as running out of memory would.
DEADLY_RUN = """
import os, sys, time

if "pyaco.study.local_worker" in sys.orig_argv:
    from pyaco.study import task

    def run(job, run=task.run, **options):
        if job.settings.seed == 0:
            time.sleep(0.2)  # For the other runs to be assigned to this worker.
            os._exit(1)
        return run(job, **options)

    task.run = run
"""


@pytest.mark.parametrize("inline_bytes", [10**6, 0], ids=["small inputs", "inputs sent as a task"])
def test_a_run_that_kills_its_workers_fails_alone(tmp_path, monkeypatch, inline_bytes):
    monkeypatch.setattr("pyaco.study.run_queue._INLINE_BYTES", inline_bytes)
    (tmp_path / "sitecustomize.py").write_text(DEADLY_RUN)
    monkeypatch.syspath_prepend(tmp_path)
    plan = {"instance": "random:10", "frequency": 5, "runs": 3}
    # Two deaths instead of four, to be quick.
    with dask.config.set({"distributed.scheduler.allowed-failures": 1}):
        swept = pyaco.experiment(plan, tmp_path / "out", workers=1)
    assert [row.settings.seed for row in swept.rows] == [1, 2]
    [failure] = swept.failures
    assert failure.settings.seed == 0
    assert "every worker that tried this run died" in (tmp_path / "out/failures.jsonl").read_text()


NESTED = {"instance": "random:12", "topology": "pir", "mu": [1, 2, 5], "frequency": 9, "runs": 2}


def test_nested_runs_are_those_of_run(tmp_path):
    seen = []
    together = pyaco.experiment(NESTED, tmp_path, workers=1, on_progress=seen.append)
    assert [(each.saved, each.left) for each in (seen[0], seen[-1])] == [(0, 6), (6, 0)]
    assert seen[-1].share_done == pytest.approx(1)
    for row in together.rows:
        result = pyaco.run("random:12", row.settings)
        assert row.offline_performance == result.offline_performance
        assert together.curves(row).best_length.mean() == pytest.approx(row.offline_performance)


# In a worker, five colonies are too many.
SHORT_OF_MEMORY = """
import sys

if "pyaco.study.local_worker" in sys.orig_argv:
    from pyaco.colonies.job import InProcessColonies

    def start(self, job, *others, start=InProcessColonies.__init__, **options):
        if job.mu == 5:
            raise MemoryError("too many")
        start(self, job, *others, **options)

    InProcessColonies.__init__ = start
"""


def test_a_run_that_fails_takes_no_nested_one_with_it(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(SHORT_OF_MEMORY)
    monkeypatch.syspath_prepend(tmp_path)
    swept = pyaco.experiment(NESTED, tmp_path / "out", workers=1)
    assert [row.settings.mu for row in swept.rows] == [1, 1, 2, 2]
    assert [(each.settings.mu, each.error) for each in swept.failures] == [
        (5, "MemoryError: too many")
    ] * 2

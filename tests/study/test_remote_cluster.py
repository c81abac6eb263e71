"""On a scheduler and workers that are started as their owner would start them."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time

import pytest
from distributed import Client

import pyaco
from pyaco.study import pools

ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition):
    while not condition():
        time.sleep(0.02)


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().strip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_workers(self, count, **environment):
        options = (self.address, "--nthreads", "1", "--no-nanny")
        workers = [self._start("worker", *options, **environment) for _ in range(count)]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count)
        return workers

    def _start(self, *arguments, **environment):
        command = [sys.executable, "-m", "dask", *arguments, *ON_LOOPBACK]
        self.processes.append(
            subprocess.Popen(command, cwd=self.folder, env=os.environ | environment)
        )
        return self.processes[-1]


@pytest.fixture
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


def test_two_workers_without_the_files_and_one_killed(cluster, study, undisturbed, tmp_path):
    inputs = shutil.copytree(study, tmp_path / "inputs")
    victim, _ = cluster.add_workers(2)

    def watch(progress):
        assert progress.cores == 2
        shutil.rmtree(inputs, ignore_errors=True)
        if progress.saved == 12:
            victim.kill()

    swept = pyaco.experiment(
        inputs / "plan.toml", tmp_path / "out", scheduler=cluster.address, on_progress=watch
    )
    assert victim.poll() is not None
    assert (swept.rows, swept.failures) == (undisturbed.rows, [])


def test_an_interrupted_sweep_frees_its_worker_and_a_lost_scheduler_is_named(cluster, tmp_path):
    cluster.add_workers(1)
    endless = {"instance": "random:30", "frequency": 10**9}
    options = {"out": tmp_path, "scheduler": cluster.address}

    with Client(cluster.address, set_as_default=False) as client:

        def interrupt(progress):
            if any(client.run(lambda dask_worker: len(dask_worker.active_threads)).values()):
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            pyaco.experiment(endless, **options, on_progress=interrupt)

    # Large enough to be sent once for all runs.
    matrix = pyaco.Problem.from_matrix([[i * j % 97 + i for i in range(300)] for j in range(300)])
    plan = {"instance": matrix, "magnitude": 0, "frequency": 2, "environments": 1, "runs": 2}
    assert len(pyaco.experiment(plan, **options).rows) == 2

    def kill(progress):
        if progress.seconds:
            cluster.scheduler.kill()

    with pytest.raises(pyaco.RunError, match="lost the scheduler"):
        pyaco.experiment(endless, **options, on_progress=kill)


def test_no_workers_and_then_one_of_another_version(cluster, tmp_path, monkeypatch):
    plan = {"instance": "random:5"}
    options = {"out": tmp_path / "out", "scheduler": cluster.address}
    # Only the wait for workers is short: a busy machine may be slow to connect.
    connect = pools._connect
    monkeypatch.setattr(pools, "_connect", lambda address, _: connect(address, 60))
    with pytest.raises(pyaco.RunError, match=r"no workers for 0\.1 s"):
        pyaco.experiment(plan, **options, patience=0.1)
    (tmp_path / "pyaco-0.0.1.dist-info").mkdir()
    (tmp_path / "pyaco-0.0.1.dist-info/METADATA").write_text("Name: pyaco\nVersion: 0.0.1\n")
    cluster.add_workers(1, PYTHONPATH=str(tmp_path))
    with pytest.raises(pyaco.RunError, match=r"the worker at .* has pyaco 0\.0\.1"):
        pyaco.experiment(plan, **options)


@pytest.mark.parametrize("accepts", [False, True])
def test_a_port_that_is_closed_or_silent(tmp_path, accepts):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if accepts:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        with pytest.raises(pyaco.RunError, match="no Dask scheduler has answered"):
            pyaco.experiment({"instance": "random:5"}, tmp_path, scheduler=address, patience=0.2)


@pytest.mark.parametrize("address", ["", "127.0.0.1", "127.0.0.1:x", "127.0.0.1:65536", "x://"])
def test_a_malformed_address(tmp_path, address):
    with pytest.raises(pyaco.InputError, match="tcp://HOST:8786"):
        pyaco.experiment({"instance": "random:5"}, tmp_path, scheduler=address)

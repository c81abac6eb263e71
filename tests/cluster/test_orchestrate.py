"""Real processes and sockets."""

import asyncio
import logging
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from pyaco import InputError, RunError, orchestrate, run
from pyaco.cluster.controller import launcher
from pyaco.cluster.controller.exact import controller
from pyaco.colonies import recorder

SMALL = {"mu": 4, "ants": 5, "frequency": 100, "environments": 3, "diversity_every": 7}
ENDLESS = {"mu": 3, "frequency": 10**8}


def descendants():
    return psutil.Process().children(recursive=True)


def local_processes():
    """The fork server and its workers."""
    (forkserver,) = [x for x in psutil.Process().children() if "forkserver" in x.cmdline()[-1]]
    return forkserver, forkserver.children()


@pytest.fixture(autouse=True)
def _nothing_is_left():
    before = set(descendants())
    yield
    assert set(descendants()) <= before


@pytest.fixture
def fault(monkeypatch):
    script = str(Path(__file__).with_name("faulty_forkserver.py"))
    return lambda name: monkeypatch.setattr(launcher, "_FORKSERVER", [sys.executable, script, name])


def assert_same_as_run(
    instance="random:50", *, workers=None, threads=None, watch=None, patience=None, **options
):
    options = {**SMALL, **options}
    search = orchestrate(
        instance, workers=workers, threads=threads, on_progress=watch, patience=patience, **options
    )
    assert asyncio.run(search) == run(instance, **options)


@pytest.mark.parametrize("schedule", ["automatic", "short", "long", 7])
@pytest.mark.parametrize("topology", ["pir", "ring", "cube", "compl"])
def test_the_result_is_that_of_run(topology, schedule):
    assert_same_as_run(topology=topology, schedule=schedule)


@pytest.mark.parametrize(("workers", "threads"), [(1, 1), (1, 3), (3, 6), (99, 1)])
def test_workers_and_threads_change_nothing(workers, threads):
    assert_same_as_run(mu=8, topology="cube", workers=workers, threads=threads)


def test_a_file_of_links(tmp_path):
    (links := tmp_path / "links.txt").write_text("0 1\n0 2\n2 0\n")
    assert_same_as_run(topology=str(links))


def test_tours_travel_from_worker_to_worker(fault, caplog):
    fault("patient")  # On a busy machine a tour may be slow without being lost.
    caplog.set_level(logging.DEBUG, "pyaco.cluster")
    result = asyncio.run(orchestrate("random:100", **{**SMALL, "environments": 10}))
    assert caplog.text.count("missed a tour") < len(result.migrations) / 2


@pytest.mark.parametrize("name", ["late", "lossy"])
def test_late_subscriptions_and_lost_messages_change_nothing(name, fault, caplog):
    caplog.set_level(logging.DEBUG, "pyaco.cluster")
    fault(name)
    assert_same_as_run()
    assert "missed a tour" in caplog.text


@pytest.mark.parametrize("victim", ["worker", "forkserver", "both"])
@pytest.mark.parametrize("signum", [signal.SIGKILL, signal.SIGSTOP])
def test_killed_and_frozen_processes_change_nothing(victim, signum, monkeypatch, caplog):
    monkeypatch.setattr(controller, "_BASE_TICKS", 1)
    monkeypatch.setattr(recorder, "PROGRESS_SECONDS", 0)
    monkeypatch.setattr(launcher, "_STOP_SECONDS", 0.5)
    seen = []

    def inject(progress):
        if progress.iteration > 150 and not seen:
            forkserver, workers = local_processes()
            seen.extend([forkserver, *workers])
            for process in {"worker": seen[1:2], "forkserver": seen[:1], "both": seen[:2]}[victim]:
                process.send_signal(signum)

    silent = signum == signal.SIGSTOP and victim != "forkserver"
    assert_same_as_run(watch=inject, patience=2 if silent else 60, environments=6)
    assert ("rebuilt" in caplog.text) == (silent or signum == signal.SIGKILL)
    assert_all_end(seen)


def test_workers_that_cannot_start_are_an_error(fault):
    fault("no_start")
    with pytest.raises(RunError, match="ended with status 3"):
        asyncio.run(orchestrate("random:20"))


@pytest.mark.parametrize(
    "options", [{"workers": 0}, {"threads": 0}, {"mu": 6, "topology": "cube"}, {"changes": "none"}]
)
def test_bad_input_starts_no_process(options, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("a process started"))
    with pytest.raises(InputError):
        asyncio.run(orchestrate(**options))


def test_stop_gives_the_result_so_far_even_from_frozen_workers():
    stop = asyncio.Event()

    def watch(progress):
        if progress.iteration and not stop.is_set():
            for worker in local_processes()[1]:
                worker.suspend()
            stop.set()

    result = asyncio.run(orchestrate("random:50", stop=stop, on_progress=watch, **ENDLESS))
    whole = run("random:50", mu=3, frequency=result.iterations, environments=1)
    assert result.interrupted
    assert result.environments == whole.environments


def test_stop_before_the_start_gives_an_empty_result():
    (stop := asyncio.Event()).set()
    result = asyncio.run(orchestrate("random:50", stop=stop))
    assert (result.interrupted, result.iterations) == (True, 0)


def test_cancelling_and_a_failing_callback_propagate():
    with pytest.raises(TimeoutError):
        asyncio.run(asyncio.wait_for(orchestrate("random:50", **ENDLESS), 0.5))
    with pytest.raises(ZeroDivisionError):
        asyncio.run(orchestrate("random:50", on_progress=lambda _: 1 / 0, **ENDLESS))


def assert_all_end(processes):
    def alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 10
    while (left := list(filter(alive, processes))) and time.monotonic() < deadline:
        time.sleep(0.02)
    for process in left:
        process.kill()
    assert not left


@pytest.mark.parametrize("forkserver_too", [False, True])
def test_no_worker_outlives_a_killed_controller(forkserver_too):
    script = (
        "import asyncio, pyaco\n"
        "watch = lambda progress: print(flush=True)\n"
        f"asyncio.run(pyaco.orchestrate('random:50', on_progress=watch, **{ENDLESS}))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            (forkserver,) = psutil.Process(process.pid).children()
            workers = forkserver.children()
            groups = {os.getpgid(worker.pid) for worker in workers}
            process.send_signal(signal.SIGSTOP)
            if forkserver_too:
                forkserver.kill()
            else:
                workers[0].suspend()
        finally:
            process.kill()
    assert len(workers) == ENDLESS["mu"]
    assert os.getpgrp() not in groups, "a terminal's Ctrl-C would reach the workers"
    assert_all_end([forkserver, *workers])

import logging
import os
import subprocess
import sys
import warnings

import pytest

from pyaco.cli.app import invoke


@pytest.fixture
def start(tmp_path):
    """Starts `pyaco` with the words of a line, in an empty folder and a session of its own."""
    processes = []

    def start(line, env=None, **streams):
        inherited = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
        process = subprocess.Popen(
            [sys.executable, "-m", "pyaco", *line.split()],
            cwd=tmp_path,
            env=inherited | (env or {}),
            encoding="utf-8",
            start_new_session=True,
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
        )
        processes.append(process)
        return process

    yield start
    for process in processes:
        with process:
            process.kill()


@pytest.fixture
def pyaco(start):
    """Runs `pyaco` to its end, and gives (status, standard output, standard error)."""

    def pyaco(line, **options):
        process = start(line, **options)
        out, err = process.communicate()
        return process.returncode, out, err

    return pyaco


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    """As `pyaco`, but in this process, which spares a start-up."""
    monkeypatch.chdir(tmp_path)
    log = logging.getLogger("pyaco")
    monkeypatch.setattr(log, "handlers", [])
    level = log.level

    def command(line, *words):
        monkeypatch.setattr(sys, "argv", ["pyaco", *line.split(), *map(str, words)])
        with warnings.catch_warnings(record=True) as caught:
            # Python's default, under which a process would print any other warning.
            warnings.simplefilter("ignore", DeprecationWarning)
            warnings.simplefilter("ignore", ResourceWarning)
            status = invoke()
        assert not caught
        return status, *capfd.readouterr()

    yield command
    log.setLevel(level)

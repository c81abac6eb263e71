import json
import os
import random
import socket
import subprocess
import sys
import time
from contextlib import suppress

import pytest

from pyaco.cluster.transport.secret import VARIABLE
from pyaco.colonies import recorder


def wait_until(condition, story=lambda: ""):
    deadline = time.monotonic() + 60
    while not (outcome := condition()):
        assert time.monotonic() < deadline, story()
        time.sleep(0.02)
    return outcome


def free_address():
    """Below the ports that systems hand out by themselves, so that nothing takes it meanwhile."""
    while True:
        with socket.socket() as holder, suppress(OSError):
            holder.bind(("127.0.0.1", port := random.SystemRandom().randrange(15_000, 32_000)))
            return f"tcp://127.0.0.1:{port}"


class Command(subprocess.Popen):
    """`pyaco` with the words of a line. A `prelude` is Python that runs in its process first."""

    def __init__(self, line, log, prelude="", prefix=()):
        self._log = log
        script = f"{prelude}\nfrom pyaco.cli import main\nmain()"
        with log.open("wb") as errors:
            super().__init__(
                [*prefix, sys.executable, "-c", script, *line.split()],
                cwd=log.parent,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                encoding="utf-8",
            )

    @property
    def log(self):
        return self._log.read_text()

    def says(self, text, times=1):
        wait_until(lambda: self.poll() is not None or self.log.count(text) >= times, self._story)
        assert self.log.count(text) >= times, self.log

    def send(self, line):
        print(line, file=self.stdin, flush=True)

    def answer(self):
        line = self.stdout.readline()
        assert line, self.log
        return json.loads(line)

    def ask(self, line):
        self.send(line)
        return self.answer()

    def finish(self, status=0):
        """Ends its input, and gives the rest of its output."""
        output, _ = self.communicate(timeout=60)
        assert self.returncode == status, self.log
        assert "Traceback" not in self.log
        return output

    def _story(self):
        return self.log


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Starts commands in an empty folder, with a secret in their environment."""
    monkeypatch.setenv(VARIABLE, os.urandom(16).hex())
    started = []

    def command(line, **options):
        started.append(Command(line, tmp_path / f"{len(started)}.log", **options))
        return started[-1]

    yield command
    for process in started:
        with suppress(BrokenPipeError), process:
            process.kill()


@pytest.fixture
def address():
    return free_address()


@pytest.fixture
def worker(command, address):
    def worker(options="", **others):
        return command(f"worker --controller {address} --threads 1 {options}", **others)

    return worker


@pytest.fixture
def _every_step_is_reported(monkeypatch):
    """So that `on_progress` can strike at a set iteration, however busy the machine is."""
    monkeypatch.setattr(recorder, "PROGRESS_SECONDS", 0)

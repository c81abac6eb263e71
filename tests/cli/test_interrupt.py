import os
import pty
import re
import signal
import threading
from contextlib import suppress

import pytest

from pyaco import Result


class Screen:
    """A terminal for standard error, which tells when the search has made progress."""

    def __init__(self):
        self._near, self.far = pty.openpty()
        self.text = ""
        self.searching = threading.Event()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        with suppress(OSError):
            while data := os.read(self._near, 4096):
                self.text += data.decode(errors="replace")
                if re.search(r"environment 1/10  iteration [1-9].* best \d.* migrat", self.text):
                    self.searching.set()

    def close(self):
        os.close(self.far)
        self._reader.join(10)
        os.close(self._near)


@pytest.mark.parametrize("command", ["run", "orchestrate"])
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_prints_and_saves_the_best_so_far(start, tmp_path, command, number, status):
    screen = Screen()
    process = start(
        f"{command} --mu 2 --frequency 1000000000 --out run.json",
        stderr=screen.far,
        env={"TERM": "xterm", "COLUMNS": "120"},
    )
    assert screen.searching.wait(60), screen.text
    # A terminal sends Ctrl-C to the whole group, and people press it twice.
    os.killpg(process.pid, number)
    process.send_signal(number)
    out, _ = process.communicate(timeout=10)
    screen.close()
    assert process.returncode == status
    assert "Traceback" not in screen.text
    saved = Result.load(tmp_path / "run.json")
    (environment,) = saved.environments
    assert saved.interrupted
    assert f"Best so far          {environment.best_length:,} in environment 1 of 10" in out
    assert out.splitlines()[-1] == ", ".join(map(str, environment.best_tour))


def test_ctrl_c_while_waiting_for_input(start, tmp_path):
    os.mkfifo(tmp_path / "changes")
    process = start(
        "orchestrate --changes changes",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with (tmp_path / "changes").open("w"):
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=10) == ("", "")
    assert process.returncode == 130

import json
import os
import pty
import re
import signal
import subprocess
import threading
from contextlib import suppress

import pytest

from pyaco import Result, run

STALLING = """
import os, time, pyaco

class Stalling(pyaco.Strategy):
    every = 1

    def __init__(self, how, at):
        self.how, self.at = how, at

    def migrations(self, state):
        if state.iteration == self.at and "STALL" in os.environ:
            os.write(1, b"stalled\\n")
            time.sleep(1000 * (self.how == "sleeping"))
            while self.how == "stubbornly":
                try:
                    while True:
                        time.sleep(0.001)
                except BaseException:
                    pass
            while True:
                pass
        return [(0, 1), (1, 0)]
"""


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


def stopped_while_stalling(start, line, number):
    process = start(f"{line} --json", env={"STALL": "1"})
    assert process.stdout.readline() == "stalled\n"
    os.killpg(process.pid, number)
    out, err = process.communicate(timeout=30)
    assert (process.returncode, err) == (128 + number, "pyaco: interrupted\n")
    return json.loads(out)


@pytest.mark.parametrize(
    ("command", "how", "at", "number"),
    [
        ("run", "looping", 20, signal.SIGINT),
        ("run --threads 1", "sleeping", 1, signal.SIGTERM),
        ("run", "stubbornly", 20, signal.SIGINT),
        ("orchestrate", "looping", 1, signal.SIGINT),
        ("orchestrate", "sleeping", 20, signal.SIGTERM),
    ],
)
def test_the_first_signal_ends_a_strategy_and_keeps_all_before_it(
    start, tmp_path, command, how, at, number
):
    (tmp_path / "stall.py").write_text(STALLING)
    name = f"stall.py:Stalling('{how}',{at})"
    found = stopped_while_stalling(start, f"{command} random:50 --mu 2 --strategy {name}", number)
    whole = run("random:50", mu=2, strategy=f"{tmp_path}/{name}", frequency=at, environments=1)
    assert (found["iterations"], found["interrupted"]) == (at, True)
    assert found["offline_performance"] == whole.offline_performance
    assert found["environments"][0]["best_length"] == whole.environments[0].best_length


def test_a_checkpoint_is_exact_after_its_strategy_was_interrupted(start, pyaco, tmp_path):
    (tmp_path / "stall.py").write_text(STALLING)
    options = "random:50 --mu 2 --frequency 40 --strategy stall:Stalling('looping',43)"
    stopped_while_stalling(start, f"orchestrate {options} --checkpoint kept", signal.SIGINT)
    resumed = json.loads(pyaco(f"orchestrate {options} --checkpoint kept --json")[1])
    undisturbed = json.loads(pyaco(f"run {options} --json")[1])
    assert 40 <= resumed["resumed_from_iteration"] < 43
    for key in ("offline_performance", "environments", "migrations"):
        assert resumed[key] == undisturbed[key]


def test_the_last_answer_of_orchestrate_has_its_closed_arcs(start, tmp_path):
    (tmp_path / "stops.csv").write_text("name,x,y\na,0,0\nb,3,0\nc,3,4\n")
    process = start("orchestrate stops.csv --mu 2 --changes -", stdin=subprocess.PIPE)
    process.stdin.write('{"remove": ["z"]}\n{"costs": [["a", "b", null]]}\n')
    process.stdin.flush()
    *_, closed = [json.loads(process.stdout.readline()) for _ in range(3)]
    process.send_signal(signal.SIGINT)
    last = json.loads(process.stdout.readline())
    assert (process.wait(30), last["interrupted"], last["length"]) == (130, True, None)
    assert last["closed_arcs"] == closed["closed_arcs"] in ([["a", "b"]], [["b", "a"]])

"""`solve` and `track` with remote workers."""

import json
import logging
import signal

import numpy as np
import pytest

from pyaco import InputError, Problem, Tracker, _core, solve
from pyaco.cluster.controller.breeding import BreedingController
from pyaco.cluster.protocol import messages as m
from tests.cluster.conftest import wait_until

# Kicks alone do not solve it, so the tour shows which champions came, and when.
HARD = Problem.from_matrix(np.random.default_rng(0).integers(1, 10**6, (300, 300)))
EXACT = {"iterations": 150, "mu": 3, "seed": 5, "threads": 1}


@pytest.fixture(scope="module")
def alone():
    return solve(HARD, **EXACT)


@pytest.fixture
def champions(monkeypatch):
    """(environment, colony) of each champion that the workers deliver."""
    seen, note = [], BreedingController._note

    def watch(self, member, message):
        note(self, member, message)
        if isinstance(message, m.Bred) and message.champion:
            seen.append(message[:2])

    monkeypatch.setattr(BreedingController, "_note", watch)
    return seen


def test_iterations_give_one_tour_on_any_machines(worker, address, alone, champions):
    workers = worker(), worker()
    assert solve(HARD, listen=address, remote_workers=2, **EXACT) == alone
    assert {colony for _, colony in champions} == {0, 1, 2}
    for each in workers:
        each.finish()


@pytest.mark.parametrize(
    ("count", "number", "words"),
    [
        (1, signal.SIGKILL, "was silent"),
        (2, signal.SIGSTOP, "was silent"),
        (2, signal.SIGTERM, "left"),
    ],
)
def test_a_lost_worker_does_not_change_the_tour(
    worker, address, alone, monkeypatch, caplog, count, number, words
):
    caplog.set_level(logging.INFO, "pyaco")
    victims, note = [worker() for _ in range(count)][:1], BreedingController._note

    def strike(self, member, message):
        note(self, member, message)
        if victims:
            victims.pop().send_signal(number)

    monkeypatch.setattr(BreedingController, "_note", strike)
    assert solve(HARD, listen=address, remote_workers=count, patience=1, **EXACT) == alone
    assert words in caplog.text


def test_a_tracker_takes_its_workers_through_changes(worker, address, champions, caplog):
    helper = worker()
    with Tracker("random:60", start=1, listen=address, remote_workers=1, threads=1) as tracker:
        wait_until(lambda: champions)
        tracker.apply({"remove": [5], "add": [{"id": "new", "x": 1, "y": 1}]})
        tracker.apply({"visited": [7, 9]})
        wait_until(lambda: champions[-1][0] == 2)
        assert tracker.best().tour[:3] == [1, 7, 9]
        # Too few cities to breed tours of, and then enough again.
        tracker.apply({"remove": list(range(10, 61))})
        assert tracker.best(0.05).optimal
        tracker.apply({"add": [{"id": -x, "x": x * x % 97, "y": x} for x in range(1, 40)]})
        wait_until(lambda: champions[-1][0] == 4)
        best = tracker.best()
        assert best.length == tracker.problem.length(best.tour)
    helper.finish()
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


def test_a_workers_champion_becomes_the_tour():
    """The solver alone has had too few iterations to come near it."""
    options = {"colonies": 1, "seed": 0, "threads": 1, "free_pace": True}
    solver = _core.Solver(HARD.costs, **options)
    solver.search(60, 1)
    known = solve(HARD, iterations=60, threads=1)
    assert solver.best()[0] > known.length
    solver.deliver(1024, 1, HARD.tour_bytes(known.tour))
    solver.search(60, 2)
    assert solver.best()[0] <= known.length


def test_the_commands_take_workers(command, worker, address):
    line = "solve random:200 --iterations 40 --json"
    expected = json.loads(command(line).finish())
    helper = worker()
    spread = command(f"{line} --listen {address} --remote-workers 1")
    assert json.loads(spread.finish())["tour"] == expected["tour"]
    assert f"Listening on {address} for 1 remote worker." in spread.log
    helper.finish()

    helper = worker()
    tracker = command(
        f"track random:200 --seconds 0.05 --listen {address} --remote-workers 1 --patience 1"
    )
    tracker.answer()
    helper.kill()
    tracker.says("was silent")
    assert 7 not in tracker.ask('{"remove": [7]}')["tour"]
    tracker.finish()


@pytest.mark.parametrize("name", ["solve", "track"])
def test_ctrl_c_ends_the_wait_for_workers(command, address, name):
    waiting = command(f"{name} random:50 --listen {address} --remote-workers 1")
    waiting.says("Listening on")
    waiting.send_signal(signal.SIGINT)
    waiting.finish(130)
    assert "interrupted" in waiting.log


@pytest.mark.parametrize("start", [solve, Tracker])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"remote_workers": -1}, "remote workers"),
        ({"listen": "somewhere"}, "listen"),
        ({"patience": 0}, "patience"),
        ({"secret_file": "secret"}, "a secret file is for remote workers"),
        ({"remote_workers": 1, "local_search": False}, "without local search"),
    ],
)
def test_bad_options_are_refused(start, options, cause):
    with pytest.raises(InputError, match=cause):
        start("random:50", **options)

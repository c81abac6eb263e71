"""Remote workers that fail in the middle of an environment. The result must not change."""

import asyncio
import logging
import signal

import pytest

from pyaco import orchestrate, run

pytestmark = pytest.mark.usefixtures("_every_step_is_reported")
SETTINGS = {"mu": 6, "ants": 5, "frequency": 1500, "environments": 3, "diversity_every": 70}


@pytest.fixture
def survive(address, caplog):
    """Calls `fault` in the second environment, and gives the controller's log."""
    caplog.set_level(logging.INFO, "pyaco")

    def survive(fault, **options):
        faults = [fault]

        def watch(progress):
            if progress.iteration > 1500 and faults:
                faults.pop()()

        search = orchestrate("random:40", listen=address, on_progress=watch, **options, **SETTINGS)
        assert asyncio.run(search) == run("random:40", **SETTINGS)
        return caplog.text

    return survive


def test_a_killed_worker_is_replaced_by_those_left(survive, worker):
    victim = worker()
    log = survive(victim.kill, workers=1, remote_workers=1, patience=1)
    assert "was silent for over 1 s. Its colonies will be rebuilt." in log


def test_a_worker_that_is_told_to_stop_says_so(survive, worker):
    leaver, stayer = worker(), worker()

    def stop_worker():
        leaver.send_signal(signal.SIGTERM)
        leaver.finish(128 + signal.SIGTERM)

    # With this patience, only its disconnect frame can free its colonies.
    assert " left." in survive(stop_worker, remote_workers=2, patience=1000)
    stayer.finish()


def test_a_frozen_worker_that_wakes_joins_anew(survive, worker):
    sleeper = worker()

    class Alarm(logging.Handler):
        def emit(self, record):
            if "was silent" in record.getMessage():
                sleeper.send_signal(signal.SIGCONT)

    logging.getLogger("pyaco").addHandler(alarm := Alarm())
    try:
        survive(
            lambda: sleeper.send_signal(signal.SIGSTOP), workers=0, remote_workers=1, patience=1
        )
    finally:
        logging.getLogger("pyaco").removeHandler(alarm)
    assert "Joining anew" in sleeper.log


def test_a_local_worker_takes_over_from_the_last_remote_one(survive, worker):
    assert "a local one takes over" in survive(worker().kill, remote_workers=1, patience=1)

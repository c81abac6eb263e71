import asyncio
import itertools
import logging
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyaco import orchestrate, run
from pyaco.cluster.controller.placement import Rating, compare_speeds, iteration_seconds, place
from pyaco.cluster.controller.worker_counts import WorkerCounts
from pyaco.cluster.protocol.messages import SpeedReport
from pyaco.colonies.job import Job
from tests.cluster.simulation import Simulation

SLOWED = """
import time
from pyaco.cluster.worker.exact import ColonyHost
quick = ColonyHost.run
def slow(host, until):
    began = time.perf_counter()
    quick(host, until)
    time.sleep(min(0.2, 30 * (time.perf_counter() - began)))
ColonyHost.run = slow
"""


@given(st.integers(1, 7), st.lists(st.floats(0.01, 10), min_size=1, max_size=3))
def test_no_placement_is_faster(mu, speeds):
    placement = place(mu, speeds, [()] * len(speeds))
    assert sorted(itertools.chain(*placement)) == list(range(mu))
    splits = (x for x in itertools.product(range(mu + 1), repeat=len(speeds)) if sum(x) == mu)
    best = min(iteration_seconds(speeds, [range(count) for count in split]) for split in splits)
    assert iteration_seconds(speeds, placement) == best


def test_only_the_surplus_moves():
    owned = [(0, 2, 4, 6), (1, 3, 5, 7), ()]
    assert place(8, [3, 3, 2], owned) == [(0, 2, 4), (1, 3, 5), (6, 7)]


def rate(ratings, *readings):
    for speeds in readings:
        for rating, speed in zip(ratings, speeds, strict=True):
            rating.note(rating.measured._replace(speed=speed))
        compare_speeds(ratings)


def test_ratings_follow_lasting_differences_and_not_the_phase_of_the_search():
    fast, slow, idle = (Rating(SpeedReport(1.0, 0.0, 0.0)) for _ in range(3))
    rate([fast, slow], (100, 900), (900, 100))
    assert fast.speed == slow.speed
    rate([fast, slow], *[(30, 10), (3000, 1000)] * 6)
    assert fast.speed == pytest.approx(3 * slow.speed, rel=0.1)
    assert slow.speed < idle.speed < fast.speed


@pytest.mark.parametrize("seed", range(8))
def test_unequal_workers_that_come_and_go_change_nothing(seed):
    job = Job.prepare(
        "random:30",
        mu=8,
        ants=3,
        frequency=[70, 600][seed // 4],
        environments=3,
        topology=["compl", "ring"][seed % 2],
        schedule=["automatic", "long"][seed // 2 % 2],
        diversity_every=11,
    )
    worker_counts = WorkerCounts(0, remote=3, allows_remote=True)
    simulation = Simulation(job, 0, seed, loss=0.05, ticks=0.03, worker_counts=worker_counts)
    controller, registry = simulation.controller, simulation.controller.registry
    names = [simulation.join(cores) for cores in (4.0, 3.0, 1.0)]
    simulation.step_until(lambda: controller.started)
    assert [len(registry.members[name].colonies) for name in names] == [4, 3, 1]
    simulation.step_until(lambda: controller.commits.recorded > 5)
    simulation.loss = 0  # Or the run might be over before the newcomer is heard.
    strong = simulation.join(24.0)
    simulation.loss = 0.05
    simulation.step_until(lambda: strong in registry.members and registry.members[strong].colonies)
    assert len(registry.members[strong].colonies) == 7
    simulation.deaths = 0.003
    assert simulation.run() == run(job)


def test_a_slow_worker_is_measured_and_relieved(worker, address, caplog):
    caplog.set_level(logging.INFO, "pyaco")
    worker()
    slow, stop, shares = worker(prelude=SLOWED), asyncio.Event(), []
    settings = {"mu": 8, "frequency": 10**8, "environments": 1}

    def watch(progress):
        shares[:] = map(int, re.findall(rf"(\d) on [\w.-]*/{slow.pid}/", caplog.text))
        if shares and shares[-1] < 3:
            stop.set()

    options = {"listen": address, "remote_workers": 2, "on_progress": watch, "stop": stop}
    result = asyncio.run(orchestrate("random:40", **options, **settings))
    assert shares[0] == 4
    whole = run("random:40", **settings | {"frequency": result.iterations})
    assert result.environments == whole.environments

"""The protocol without sockets: whatever the network does, the result is that of `run`."""

from dataclasses import replace

import numpy as np
import pytest

from pyaco import Change, Problem, RunError, run
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.protocol.codec import decode_migrant, encode_migrant
from pyaco.cluster.worker import worker as worker_module
from pyaco.colonies.job import Job
from tests.cluster.simulation import Simulation

TOPOLOGIES = ["pir", "ring", "cube", "compl"]
SCHEDULES = ["automatic", "short", "long", 7]
ROUGH = {"loss": 0.15, "repeats": 0.15, "ticks": 0.02}


def small_job(instance="random:40", **options):
    defaults = {"mu": 4, "ants": 4, "frequency": 60, "environments": 3, "magnitude": 0.3}
    return Job.prepare(instance, **{**defaults, "diversity_every": 9, **options})


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("topology", TOPOLOGIES)
@pytest.mark.parametrize("workers", [1, 3, 8])
def test_shuffled_repeated_and_lost_messages_change_nothing(topology, schedule, workers):
    job = small_job(mu=8, topology=topology, schedule=schedule, seed=workers)
    expected = run(job)
    simulation = Simulation(job, workers, seed=workers, **ROUGH)
    assert simulation.run() == expected
    assert bool(expected.migrations) == (topology != "pir")
    assert simulation.counts["started"] == workers
    assert not simulation.warnings


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_a_migrant_need_not_become_the_best_so_far(schedule):
    replacing = run(small_job(topology="compl", schedule=schedule))
    job = small_job(topology="compl", schedule=schedule, on_migrant="deposit")
    expected = run(job)
    assert expected.migrations
    # The settings alone would make two results unequal.
    assert replace(expected, settings=replacing.settings) != replacing
    assert Simulation(job, 3, deaths=0.002, **ROUGH).run() == expected


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_a_sound_network_needs_no_timer_and_carries_tours_directly(topology, schedule):
    job = small_job(topology=topology, schedule=schedule)
    simulation = Simulation(job, 4)
    assert simulation.run() == run(job)
    # At most the first iteration's tours can precede a subscription.
    assert simulation.counts["tick"] <= 1
    assert bool(simulation.counts["tour"]) == (topology != "pir")


@pytest.mark.parametrize("seed", range(40))
def test_workers_may_die_at_any_moment(seed):
    job = small_job(
        topology=TOPOLOGIES[seed % 4],
        schedule=SCHEDULES[seed // 4 % 4],
        frequency=[1, 5, 60][seed % 3],
        environments=[30, 12, 3][seed % 3],
        diversity_every=seed % 5,
        seed=seed,
    )
    simulation = Simulation(job, 2 + seed % 3, seed, loss=0.05, ticks=0.1, deaths=0.01)
    assert simulation.run() == run(job)


def test_a_frozen_worker_is_replaced():
    job = small_job()
    simulation = Simulation(job, 4)
    simulation.step_until(lambda: simulation.controller.commits.recorded > 70)
    simulation.frozen.add("2")
    assert simulation.run() == run(job)
    assert simulation.counts["started"] == 5


def test_a_run_needs_no_link_between_workers():
    job = small_job(topology="ring")
    simulation = Simulation(job, 4)
    simulation.alter = lambda kind, name, frame: None if kind == "tour" else frame
    assert simulation.run() == run(job)
    # Each link is waited for once, and not for each of its migrants.
    assert simulation.counts["tick"] <= 4 < simulation.counts["tour"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda frame: frame[:-3],
        lambda frame: encode_migrant(decode_migrant(frame)._replace(tour=bytes(160))),
        lambda frame: encode_migrant(
            decode_migrant(frame)._replace(tour=np.arange(40, dtype="<u4").tobytes())
        ),
    ],
    ids=["cut short", "no tour", "another length"],
)
def test_a_bad_migrant_is_dropped_and_logged(damage):
    job = small_job()
    simulation = Simulation(job, 4)
    simulation.alter = lambda kind, name, frame: damage(frame) if kind == "tour" else frame
    assert simulation.run() == run(job)
    assert any("dropped" in warning for warning in simulation.warnings)


@pytest.mark.parametrize(
    "nonsense",
    [
        m.Report(7, 0, 5, ()),
        m.Report(0, 0, 10**6, ()),
        m.Report(0, 0, 1900, ((0, 7, b""), (1901, 7, b""))),
        m.Report(0, 0, 1900, ((1900, 7, b"no tour"),)),
        m.SpeedReport(1.0, float("nan"), 0.0),
        m.Ready(),
        m.FreeReport(0, 1, ()),
        m.Counts(0, 1800, b""),
        m.Snapshot(0, 4, b"state"),
        m.Advance(0, 1, 1),
        m.Hello(worker_module.__version__, ("again", "")),
        m.Failed("out of memory"),
    ],
    ids=repr,
)
def test_a_worker_that_talks_nonsense_is_replaced(nonsense, caplog):
    # Longer than any window, and with no migrant that would make a report stale.
    job = small_job(frequency=2000, environments=1, diversity_every=900, topology="pir")
    simulation = Simulation(job, 2)
    simulation.step_until(lambda: simulation.controller.started)
    simulation.step_until(lambda: not simulation.controller.registry.members["0"].unanswered_setups)
    simulation.workers["0"].send(nonsense)
    assert simulation.run() == run(job)
    assert simulation.counts["started"] == 3
    assert "Worker 0" in caplog.text


def test_workers_that_keep_dying_end_the_run():
    with pytest.raises(RunError, match=r"keep failing: worker \d+ was killed"):
        Simulation(small_job(), 2, deaths=0.9).run()


def test_another_version_is_refused_by_name(monkeypatch):
    ours = worker_module.__version__
    monkeypatch.setattr(worker_module, "__version__", "0.0.0")
    with pytest.raises(RunError, match=f"'0.0.0'.*'{ours}'"):
        Simulation(small_job(), 1).run()


@pytest.mark.parametrize("steps", range(0, 400, 23))
def test_a_run_cut_short_is_a_prefix_of_the_whole(steps):
    job = small_job(frequency=20, environments=12)
    whole, countdown = run(job), iter(range(steps, -1, -1))
    part = Simulation(job, 4, seed=steps).run(until=lambda: not next(countdown))
    assert part.interrupted
    assert part.migrations == tuple(x for x in whole.migrations if x.iteration <= part.iterations)
    assert part.diversity == tuple(x for x in whole.diversity if x[0] <= part.iterations)
    for cut, (problem, _) in zip(part.environments, job.scenario.environments(), strict=False):
        assert problem.length(cut.best_tour) == cut.best_length
        assert cut.best_length == pytest.approx(min(curve[-1][1] for curve in cut.curves))


@pytest.mark.parametrize("cities", [1, 2, 3, 4])
def test_the_smallest_problems(cities):
    job = small_job(Problem.from_coordinates(np.arange(2 * cities).reshape(-1, 2) ** 2))
    assert Simulation(job, 2, **ROUGH).run() == run(job)


def test_an_asymmetric_problem_that_shrinks_and_loses_arcs(tmp_path):
    matrix = np.random.default_rng(0).uniform(1, 100, (20, 20))
    changes = [Change(remove=[3, 19]), Change(costs=[(0, 1, None), (2, 1, 0.5)]), Change()]
    (path := tmp_path / "changes.jsonl").write_text("\n".join(x.to_json() for x in changes))
    job = Job.prepare(Problem.from_matrix(matrix), changes=path, frequency=30, ants=3)
    assert Simulation(job, 3, deaths=0.01, **ROUGH).run() == run(job)

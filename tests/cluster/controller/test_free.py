import asyncio
import json
import signal

import pytest

from pyaco import InputError, Result, orchestrate
from pyaco.cluster.controller.free import FreeController
from pyaco.colonies.job import Job
from tests.cluster.replay import CHANGES, LIVE
from tests.cluster.simulation import Simulation
from tests.colonies.strategies.examples import Wanderer


def assert_sound(result, job):
    assert (result.interrupted, result.repeatable) == (False, False)
    assert result.iterations == job.iterations
    for found, (problem, _) in zip(result.environments, job.scenario.environments(), strict=True):
        assert problem.length(found.best_tour) == found.best_length
        assert found.best_length == min(curve[-1][1] for curve in found.curves if curve)
        assert found.offline_performance >= found.best_length
    assert {(x.sender, x.receiver) for x in result.migrations} <= set(result.links)


@pytest.mark.parametrize("schedule", ["automatic", "short"])
@pytest.mark.parametrize("topology", ["pir", "ring", "compl"])
def test_lost_messages_and_dying_workers_leave_a_sound_result(topology, schedule):
    job = Job.prepare(
        "random:40", ants=3, frequency=1000, environments=3, topology=topology, schedule=schedule
    )
    simulation = Simulation(job, 3, pace=FreeController, loss=0.05, ticks=0.05, deaths=0.003)
    assert_sound(simulation.run(), job)
    assert not simulation.warnings


@pytest.mark.parametrize("schedule", ["automatic", "short"])
@pytest.mark.parametrize(
    "rules",
    [
        {"on_migrant": "deposit", "restart": 30},
        {"on_migrant": "recombine", "on_change": "reset", "q0": 0.3},
        {"algorithm": "merge"},
        {"algorithm": "paco", "on_migrant": "deposit"},
        {"algorithm": "eiaco", "on_migrant": "recombine"},
        {"algorithm": "riaco", "topology": [(0, 1), (1, 2), (3, 2), (2, 0)]},
    ],
    ids=str,
)
def test_every_rule_that_has_a_meaning_here(rules, schedule):
    options = {"ants": 3, "frequency": 600, "environments": 3, "schedule": schedule}
    job = Job.prepare("random:60", **options, **rules)
    simulation = Simulation(job, 3, pace=FreeController, loss=0.05, ticks=0.05, deaths=0.002)
    result = simulation.run()
    assert_sound(result, job)
    assert result.migrations
    assert not simulation.warnings


def test_a_tour_that_only_deposits_does_so_once_for_each_time_that_it_is_sent():
    options = {"topology": "ring", "on_migrant": "deposit", "ants": 2, "frequency": 3000}
    job = Job.prepare("random:60", environments=1, **options)
    result = Simulation(job, 4, pace=FreeController, ticks=0.05).run()
    sent = [(each.sender, each.length) for each in result.migrations]
    assert 0 < len(sent) == len(set(sent))
    job = Job.prepare("random:60", environments=1, schedule=100, **options)
    result = Simulation(job, 4, pace=FreeController, ticks=0.05).run()
    sent = [(each.sender, each.length) for each in result.migrations]
    assert len(sent) > len(set(sent))


def test_real_workers_exchange_tours_and_the_output_admits_the_pace(command):
    job = Job.prepare("random:100", frequency=500, environments=4)
    result = asyncio.run(orchestrate(job, pace="free", workers=2))
    assert_sound(result, job)
    assert result.migrations
    assert "not repeatable" in command("orchestrate random:20 --pace free").finish()
    printed = json.loads(command("orchestrate random:20 --seconds 0.01 --json").finish())
    assert (printed["pace"], printed["repeatable"]) == ("free", False)
    assert printed["search_seconds"] >= 0.1


def test_workers_join_and_leave(command, worker, address, tmp_path):
    controller = command(f"{LIVE} --pace free --listen {address} --remote-workers 1 --workers 0")
    founder = worker()
    controller.answer()
    newcomer = worker()
    controller.says("Colonies: ", 2)
    assert f"/{newcomer.pid}/" in controller.log.rpartition("Colonies: ")[2]
    assert 100 in controller.ask(CHANGES[0])["tour"]
    founder.send_signal(signal.SIGTERM)
    founder.finish(128 + signal.SIGTERM)
    assert {100, 101} <= set(controller.ask(CHANGES[1])["tour"])
    controller.finish()
    newcomer.finish()
    last = Result.load(tmp_path / "run.json").environments[-1]
    assert all(last.curves), "every colony is at work again"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"pace": "fast"}, "exact or free"),
        ({"pace": "exact", "seconds": 1}, "not --seconds"),
        ({"pace": "free", "checkpoint": "folder"}, "can be repeated"),
        ({"pace": "free", "diversity_every": 5}, "needs exact pace"),
        ({"pace": "free", "schedule": "global"}, "the global schedule needs exact pace"),
        ({"seconds": 1, "strategy": Wanderer()}, "a strategy needs exact pace"),
    ],
)
def test_options_that_contradict_the_pace(options, cause):
    with pytest.raises(InputError, match=cause):
        asyncio.run(orchestrate(**options))

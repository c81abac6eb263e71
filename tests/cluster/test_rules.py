"""Every combination of rules gives the result of `run`, also after deaths and a resume."""

import asyncio
import json
import os
import random
import signal
from contextlib import closing

import numpy as np
import psutil
import pytest

from pyaco import InputError, Problem, RunError, Strategy, orchestrate, run
from pyaco.cluster.controller.checkpoint import Checkpoint
from pyaco.colonies.job import Job
from tests.cluster.simulation import Simulation
from tests.colonies.strategies.examples import Wanderer

FIRST_LK_SEED = 126


def drawn_job(seed, **fixed):
    """The first 90 seeds meet every combination of exchange, acceptance and algorithm."""
    draw, numbers = random.Random(seed), np.random.default_rng(seed)
    size, mu = draw.randint(20, 50), draw.choice([2, 4, 8])
    instance = draw.choice(
        [
            f"random:{size}",
            Problem.from_coordinates(numbers.random((size, 2))),
            Problem.from_matrix(numbers.uniform(1, 100, (size, size))),
            Problem.from_matrix(10 ** numbers.uniform(-20, 20, (size, size))),
        ]
    )
    pairs = [draw.sample(range(mu), 2) for _ in range(2 * mu)]
    topology = draw.choice(["ring", "cube", "compl", pairs])
    exchange = [
        {"strategy": Wanderer(None)},
        {"strategy": Wanderer(draw.randint(1, 30))},
        {"topology": topology, "schedule": "global"},
        {"topology": topology, "schedule": "automatic"},
        {"topology": topology, "schedule": draw.randint(1, 30)},
        {"topology": pairs, "schedule": "long"},
    ][seed % 6]
    options = {
        "on_migrant": ["replace", "deposit", "recombine"][seed // 6 % 3],
        "algorithm": ["mmas", "paco", "eiaco", "riaco", "merge", "mmas"][min(seed // 18, 5)],
        "q0": draw.choice([None, 0, 1, draw.random()]),
        "diversity_every": draw.choice([0, 1, 11]),
        "local_search": draw.random() < 0.1,
        "seed": draw.getrandbits(64),
    }
    if options["algorithm"] in ("mmas", "merge"):
        options["restart"] = draw.choice([0, 1, draw.randint(2, 40)])
        options["on_change"] = draw.choice(["keep", "reset"])
    sizes = {"mu": mu, "ants": 3, "frequency": draw.randint(30, 80), "environments": 3}
    if seed >= FIRST_LK_SEED:
        # On smaller problems, all colonies have the shortest tour at once.
        instance = draw.choice(
            ["random:150", Problem.from_matrix(numbers.uniform(1, 100, (80, 80)))]
        )
        options = {name: options[name] for name in ("on_migrant", "diversity_every", "seed")}
        options["algorithm"], sizes = "lk", {"mu": mu, "frequency": 35, "environments": 2}
    return Job.prepare(instance, magnitude=0.3, **exchange | options | sizes | fixed)


@pytest.mark.parametrize("seed", range(FIRST_LK_SEED + 18))
def test_on_a_rough_network_with_deaths_and_a_resume(seed, tmp_path):
    job = drawn_job(seed)
    expected = run(job)
    rough = {"loss": 0.05, "repeats": 0.05, "ticks": 0.1, "deaths": 0.005}
    first, cut = Simulation(job, 3, seed, **rough), random.Random(seed).randrange(1, job.iterations)
    with closing(Checkpoint(tmp_path, job)) as saved, saved.attached(first.controller, None):
        first.step_until(lambda: first.controller.commits.recorded >= cut)
    assert first.run() == expected
    second = Simulation(job, 2, seed + 1, **rough)
    with closing(Checkpoint(tmp_path, job)) as saved:
        second.controller.resume(saved.load())
    assert second.run() == expected
    assert second.controller.result().resumed_from_iteration >= cut
    assert not first.warnings + second.warnings


@pytest.mark.usefixtures("_every_step_is_reported")
@pytest.mark.parametrize("seed", [1, 8, 13, 21, 31, 50, 64, 85])
def test_with_real_workers_that_are_killed_and_a_resume(seed, tmp_path, caplog):
    job = drawn_job(seed, frequency=1500, diversity_every=50)
    known, killed = set(psutil.Process().children(recursive=True)), []

    async def until_the_third_environment():
        stop = asyncio.Event()

        def strike(progress):
            if progress.iteration and not killed:
                started = set(psutil.Process().children(recursive=True)) - known
                killed.append(next(each for each in started if not each.children()))
                os.kill(killed[0].pid, signal.SIGKILL)
            if progress.environment == 3:
                stop.set()

        return await orchestrate(job, workers=2, checkpoint=tmp_path, on_progress=strike, stop=stop)

    asyncio.run(until_the_third_environment())
    assert "will be rebuilt" in caplog.text
    resumed = asyncio.run(orchestrate(job, workers=3, checkpoint=tmp_path))
    assert resumed.resumed_from_iteration >= 3000
    assert resumed == run(job)


def test_lk_colonies_in_real_workers_give_the_result_of_run():
    job = Job.prepare("random:300", algorithm="lk", mu=4, frequency=60, environments=2)
    expected = run(job)
    assert expected.migrations
    assert asyncio.run(orchestrate(job, workers=2)) == expected


def test_a_strategy_is_asked_here_and_about_true_states_alone():
    seen = []

    class Watched(Wanderer):
        def migrations(self, state):
            seen.append((os.getpid(), state.iteration, state.lengths, state.improved))
            return super().migrations(state)

    job = Job.prepare("random:60", strategy=Watched(), mu=8, frequency=200, environments=3)
    expected, in_run = run(job), list(seen)
    seen.clear()
    assert asyncio.run(orchestrate(job, workers=3)) == expected
    assert seen == in_run


def test_a_checkpoint_knows_its_strategy_by_content(tmp_path):
    def resume(strategy):
        options = {"frequency": 20, "workers": 1, "checkpoint": tmp_path}
        return asyncio.run(orchestrate("random:20", strategy=strategy, **options))

    resume(Wanderer())
    assert resume("tests.colonies.strategies.examples:Wanderer(7)").resumed_from_iteration == 200
    for other in (Wanderer(8), None):
        with pytest.raises(InputError, match="it differs in the strategy"):
            resume(other)


def test_a_strategy_that_fails_ends_the_run_and_leaves_no_worker():
    class Late(Strategy):
        every = 30

        def migrations(self, state):
            return [(0, 1 // (90 - state.iteration) + 1)]

    known = set(psutil.Process().children(recursive=True))
    with pytest.raises(RunError, match=r"iteration 90: .*test_rules.py, line \d+: ZeroDivision"):
        asyncio.run(orchestrate("random:20", strategy=Late(), workers=2))
    assert set(psutil.Process().children(recursive=True)) <= known


def test_the_command_takes_a_strategy_also_with_live_changes(command, tmp_path):
    code = "import pyaco\nclass Up(pyaco.Strategy):\n    def migrations(self, state):\n        "
    (tmp_path / "up.py").write_text(f"{code}return [(c, c + 1) for c in state.improved if c < 3]")
    (tmp_path / "bad.py").write_text(f"{code}return state.nothing")
    options = "random:30 --strategy up:Up --on-migrant recombine --frequency 40"
    ran, led = (
        json.loads(command(f"{x} {options} --json").finish()) for x in ("run", "orchestrate")
    )
    assert ran["migrations"] == led["migrations"] != []
    live = command(f"orchestrate {options} --changes - --out live.json")
    live.answer()
    assert 7 not in live.ask('{"remove": [7]}')["tour"]
    live.finish()
    assert json.loads((tmp_path / "live.json").read_text())["settings"]["strategy"] == "up:Up"
    for line, status, cause in [
        ("run --strategy bad:Up", 1, "iteration 1: bad.py, line 4: AttributeError"),
        ("orchestrate --strategy bad:Up", 1, "iteration 1: bad.py, line 4: AttributeError"),
        ("run --strategy up:Up --topology compl", 2, "leave out topology"),
        ("run --strategy up:Up --out up.py", 2, "up.py"),
        ("orchestrate --algorithm paco --rho 0.8", 2, "rho is for mmas and merge only"),
    ]:
        (ended := command(line)).finish(status)
        assert cause in ended.log
        assert ended.log.count("\n") == 1

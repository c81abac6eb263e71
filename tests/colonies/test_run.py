import json
import signal
import threading
from statistics import fmean

import numpy as np
import pytest

import pyaco
from pyaco import Problem, Settings, _core, run
from pyaco.colonies.job import Job

SMALL = Settings(mu=4, frequency=40, environments=3, magnitude=0.25)


def held_after_each_iteration(job):
    """Every colony's length, read from the core one iteration at a time."""
    colonies = _core.Colonies(job.scenario.start.costs, job.parameters, 1)
    for colony in range(job.mu):
        colonies.found(colony)
    for number, (problem, edit) in enumerate(job.scenario.environments()):
        policy = job.policy(problem, number)
        if edit is not None:
            colonies.change(edit)
        for _ in range(job.frequency):
            colonies.run_in_step(policy, colonies.iteration(0) + 1, 60.0)
            yield [colonies.best_length(c) * problem.costs.unit for c in range(job.mu)]


@pytest.mark.parametrize("topology", ["pir", "ring", "cube", "compl"])
@pytest.mark.parametrize("schedule", ["automatic", "global", "long", 7])
def test_the_result_tells_what_the_colonies_held(topology, schedule):
    job = Job.prepare("random:50", SMALL, topology=topology, schedule=schedule)
    held = list(held_after_each_iteration(job))
    result = run("random:50", job.settings)
    assert result.offline_performance == fmean(map(min, held))
    assert result.robustness == fmean(min(1, min(held[at - 1]) / min(held[at])) for at in (40, 80))
    for (problem, _), each in zip(job.scenario.environments(), result.environments, strict=True):
        assert problem.length(each.best_tour) == each.best_length
        assert each.best_length == min(held[each.last_iteration - 1])
        for iteration in range(each.first_iteration, each.last_iteration + 1):
            drawn = [[y for x, y in curve if x <= iteration][-1] for curve in each.curves]
            assert drawn == held[iteration - 1]
    assert bool(result.migrations) == (topology != "pir")
    for iteration, sender, receiver, length in result.migrations:
        assert (sender, receiver) in result.links
        assert iteration % (job.interval or 1) == 0
        assert held[iteration - 1][receiver] == length


def test_only_settings_change_a_result():
    results = [run("random:50", SMALL, threads=threads) for threads in (1, 2, 5)]
    assert results[0] == results[1] == results[2]
    assert run("random:50", SMALL, seed=1).environments != results[0].environments


def test_a_search_that_could_be_abandoned_gives_the_same_result(monkeypatch):
    direct = run("random:50", SMALL)
    monkeypatch.setattr("pyaco.colonies.run._QUICK_CITIES", 0)
    assert run("random:50", SMALL) == direct


def test_measuring_diversity_leaves_the_search_alone():
    plain, measured = (run("random:50", SMALL, diversity_every=every) for every in (0, 10))
    assert (measured.environments, measured.migrations) == (plain.environments, plain.migrations)
    assert [iteration for iteration, _ in measured.diversity] == list(range(10, 121, 10))
    assert all(0 < value < 1 for _, value in measured.diversity)
    assert plain.diversity == ()


def test_each_environment_knows_its_cities_and_its_change():
    first, second, _ = run("random:50", SMALL).environments
    assert (first.added, first.removed) == ((), ())
    assert len(second.added) == len(second.removed) == 13
    assert set(second.cities) == set(first.cities) - set(second.removed) | set(second.added)
    drawn = Problem.from_coordinates(second.coordinates, metric="EUC_2D", ids=second.cities)
    assert drawn.length(second.best_tour) == second.best_length


def test_a_problem_that_shrinks_and_grows(tmp_path):
    square = Problem.from_coordinates([[0, 0], [0, 1], [1, 1], [1, 0]], ids="abcd")
    changes = [{"remove": ["c"]}, {"add": [{"id": "e", "x": 1e6, "y": 0}]}]
    (tmp_path / "changes.jsonl").write_text("\n".join(map(json.dumps, changes)))
    result = run(square, changes=tmp_path / "changes.jsonl", beta=0)
    lengths = [4, 2 + 2**0.5, 1 + 1e6 + np.hypot(1e6, 1)]
    assert [each.best_length for each in result.environments] == pytest.approx(lengths)
    assert result.offline_performance == pytest.approx(fmean(lengths))


@pytest.mark.parametrize("size", [1, 2, 3])
def test_tiny_problems(size):
    result = run(f"random:{size}", magnitude=1)
    assert [len(each.best_tour) for each in result.environments] == [size] * 10


def test_progress_runs_from_start_to_end():
    seen = []
    result = run("random:50", SMALL, on_progress=seen.append)
    first, last = seen[0], seen[-1]
    assert (first.iteration, first.best_length, first.seconds_left) == (0, None, None)
    assert (last.environment, last.iteration, last.seconds_left) == (3, 120, 0)
    assert last.best_length == result.environments[-1].best_length
    assert last.migrations == len(result.migrations)


def raise_interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize("press", [lambda: signal.raise_signal(signal.SIGINT), raise_interrupt])
def test_an_interrupted_run_is_the_start_of_the_whole_one(press):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(pyaco.Interrupted) as caught:
            run("random:50", frequency=10**9, on_progress=lambda now: now.iteration and press())
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    cut = caught.value.result
    whole = run("random:50", frequency=cut.iterations, environments=1)
    assert cut.interrupted
    assert cut.environments == whole.environments
    assert cut.offline_performance == whole.offline_performance


def test_stop_returns_the_result_so_far():
    stop = threading.Event()
    result = run(frequency=10**9, stop=stop, on_progress=lambda now: now.iteration and stop.set())
    assert result.interrupted
    assert len(result.environments[0].best_tour) == 200


def test_every_export_loads():
    assert all(getattr(pyaco, name) for name in pyaco.__all__)
    assert not hasattr(pyaco, "missing")


@pytest.mark.parametrize("seed", range(3))
def test_merging_gains_more_than_its_restarts_alone(seed):
    options = {"frequency": 300, "environments": 3, "magnitude": 0.5, "seed": seed}
    merging = run("random:150", algorithm="merge", **options)
    restarting = run("random:150", restart=30, **options)
    assert merging.offline_performance < 0.995 * restarting.offline_performance

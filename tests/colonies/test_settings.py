import math
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

from pyaco import InputError, Settings, run
from pyaco.colonies.job import Job
from pyaco.limits import Range

LIMITS = {each.name: each.metadata["limits"] for each in fields(Settings)}
NUMERIC = [name for name, limits in LIMITS.items() if isinstance(limits, Range)]


def test_the_defaults_are_the_papers():
    job = Job.prepare("random:30")
    assert job.settings == Settings(
        mu=4, topology="compl", schedule="automatic", magnitude=0.1, frequency=300,
        environments=10, seed=0, environment_seed=0, ants=25, alpha=1, beta=5, rho=0.8,
        candidates=20, diversity_every=0, vary="cities", local_search=False,
    )  # fmt: skip
    assert (job.iterations, job.interval) == (3000, 0)


@pytest.mark.parametrize("options", [{"instance": "random:12", "vary": "costs"}, {}])
def test_changing_costs_replay_to_the_last_bit(options, tmp_path):
    matrix = np.random.default_rng(0).uniform(1, 9, (8, 8))
    job = Job.prepare(**{"instance": matrix, "frequency": 5, "environments": 3} | options)
    job.scenario.write(tmp_path)
    generated = run(job)
    replayed = run(tmp_path / "start.tsp", changes=tmp_path / "changes.jsonl", frequency=5)
    assert generated.settings.vary == "costs"
    assert generated.environments == replayed.environments
    assert len({each.best_length for each in generated.environments}) > 1


@pytest.mark.parametrize(
    "instance", ["random:60", np.random.default_rng(0).uniform(1, 9, (60, 60))]
)
def test_local_search_shortens_tours_whatever_the_threads(instance):
    options = {"frequency": 2, "environments": 2, "ants": 3}
    improved = run(instance, local_search=True, threads=1, **options)
    assert improved.offline_performance < run(instance, **options).offline_performance
    assert improved == run(instance, local_search=True, threads=2, **options)


@pytest.mark.parametrize("name", NUMERIC)
def test_values_past_a_limit_are_refused_by_name(name):
    limits = LIMITS[name]
    for value in (limits.low - 1, limits.high + 1, math.nan, math.inf, 10**400, "3", True, [1]):
        with pytest.raises(InputError, match=f"^{name} must be a"):
            Settings(**{name: value})


@pytest.mark.parametrize("name", sorted(set(NUMERIC) - {"frequency"}))
@pytest.mark.parametrize("end", ["low", "high"])
def test_a_search_runs_at_each_limit(name, end):
    options = {"mu": 1, "topology": "ring", "frequency": 1, "environments": 2, "ants": 2}
    result = run("random:5", **options | {name: getattr(LIMITS[name], end)})
    assert not result.interrupted
    assert 0 < result.offline_performance < math.inf


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mu": 6, "topology": "cube"}, "power of two, such as 4 or 8, not 6"),
        ({"vary": "roads"}, "vary must be cities or costs"),
        ({"local_search": "no"}, "local_search must be true or false"),
        ({"mu": 2.5}, "mu must be a whole number"),
        ({"mu": None}, "mu must be a whole number"),
        ({"topology": 3}, "topology must be pir, ring, cube, compl or a file"),
        (
            {"schedule": "often"},
            "schedule must be automatic, global, short, long or a whole number",
        ),
        ({"schedule": 0}, "schedule must be"),
        (
            {"algorithm": "acs"},
            "algorithm must be mmas, merge, paco, eiaco, riaco or lk, not 'acs'",
        ),
        ({"algorithm": "lk", "ants": 3}, "ants is for ant colonies: lk has no ants"),
        ({"algorithm": "lk", "restart": 3}, "restart is for mmas and merge only"),
        ({"on_migrant": None}, "on_migrant must be replace, deposit or recombine"),
        ({"on_change": 1}, "on_change must be keep or reset"),
        (
            {"algorithm": "paco", "rho": 0.5},
            "rho is for mmas and merge only: paco has no evaporation",
        ),
        ({"algorithm": "eiaco", "restart": 9}, "restart is for mmas and merge only"),
        ({"algorithm": "riaco", "on_change": "reset"}, "on_change is for mmas and merge only"),
        ({"strategy": print}, "strategy must be a pyaco.Strategy or MODULE:CLASS"),
        ({"strategy": "a:B", "topology": "ring"}, "so leave out topology"),
        ({"strategy": "a:B", "schedule": 5}, "so leave out schedule"),
        ({"changes": 3}, "changes must be a file's path"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(InputError, match=message):
        Settings(**options)


def test_spellings_of_one_setting_are_equal():
    spelt = Settings(mu=np.int64(8), topology="Cube", schedule="50", changes=Path("a"), alpha=1)
    assert spelt == Settings(mu=8, topology="cube", schedule=50, changes="a")
    assert (type(spelt.mu), type(spelt.alpha)) == (int, float)
    assert Settings(topology=Path("ring")).topology == "./ring"


@pytest.mark.parametrize(
    ("algorithm", "usual"), [("mmas", 0), ("merge", 0), ("paco", 0.9), ("riaco", 0.9)]
)
def test_q0_is_by_default_the_algorithms(algorithm, usual):
    def environments(q0):
        return run("random:40", algorithm=algorithm, q0=q0, frequency=9).environments

    assert environments(None) == environments(usual) != environments(0.5)


def test_merge_always_restarts():
    def environments(restart):
        return run(
            "random:80", algorithm="merge", restart=restart, frequency=90, ants=3
        ).environments

    assert environments(0) == environments(30) != environments(5)


def test_too_many_held_cities_are_refused():
    with pytest.raises(InputError, match="with 20,000 cities, mu can be at most 1,000"):
        Job.prepare("random:20000", mu=1001)
    with pytest.raises(InputError, match="environments can be at most 1,000"):
        Job.prepare("random:20000", environments=1001)


def test_the_docstring_gives_each_explanation_with_its_limits_and_default():
    text = " ".join(Settings.__doc__.split())
    for setting in fields(Settings):
        assert f"{setting.name}: {setting.metadata['help']}" in text
    assert "Ants in each colony. It is a whole number from 1 to 10,000. Default: 25." in text

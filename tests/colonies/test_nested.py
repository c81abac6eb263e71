from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyaco
from pyaco.colonies.job import Job
from pyaco.colonies.nested import nesting_key, run_nested
from pyaco.colonies.settings import ACCEPTANCE_RULES, ALGORITHMS

VARIANTS = st.fixed_dictionaries(
    {
        "mu": st.integers(1, 9),
        "schedule": st.sampled_from(["automatic", "global", "short", 3]),
        "on_migrant": st.sampled_from(ACCEPTANCE_RULES),
    }
)


@settings(max_examples=30)
@given(
    variants=st.lists(VARIANTS, min_size=1, max_size=4),
    algorithm=st.sampled_from(ALGORITHMS),
    seed=st.integers(0, 2**63 - 1),
    scale=st.sampled_from([1e-9, 1, 1e12]),
    diversity_every=st.sampled_from([0, 0, 4]),
)
def test_each_result_is_that_of_run(variants, algorithm, seed, scale, diversity_every):
    problem = pyaco.Problem.from_coordinates(np.random.default_rng(seed).random((30, 2)) * scale)
    common = pyaco.Settings(
        topology="pir",
        algorithm=algorithm,
        seed=seed,
        frequency=8,
        environments=3,
        diversity_every=diversity_every,
    )
    jobs = [Job.prepare(problem, common, **variant) for variant in variants]
    jobs = [job for job in jobs if nesting_key(job.settings) == nesting_key(jobs[0].settings)]
    assert diversity_every or len(jobs) == len(variants)
    assert run_nested(jobs, lambda: False) == [pyaco.run(job, threads=1) for job in jobs]


@pytest.mark.parametrize(
    "other", [{"topology": "ring"}, {"seed": 1}, {"restart": 5}, {"magnitude": 0.5}, {"ants": 3}]
)
def test_runs_that_differ_in_more_are_not_nested(other):
    usual = pyaco.Settings(topology="pir")
    assert nesting_key(replace(usual, **other)) != nesting_key(usual)


def test_each_run_is_charged_its_share_of_the_time():
    jobs = [Job.prepare("random:50", topology="pir", mu=mu, environments=1) for mu in (1, 8)]
    one, eight = run_nested(jobs, lambda: False)
    assert 0 < one.search_seconds < eight.search_seconds
    assert run_nested(jobs, lambda: True) == []

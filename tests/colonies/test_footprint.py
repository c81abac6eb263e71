"""Estimates beside measured peaks, each in a fresh process. `pytest -s` prints both."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")

PRELUDE = """
import math, re, numpy, pyaco
from pathlib import Path
from pyaco import run, solve
from pyaco.io.problems.instances import load_instance
from pyaco.colonies.footprint import Footprint, result_bytes, solver_bytes
from pyaco.colonies.job import Job

def status(key):
    return 1024 * int(re.search(key + r":\\s+(\\d+)", Path("/proc/self/status").read_text())[1])

def cities(size):
    return load_instance(f"random:{size}")

def matrix(size):
    return pyaco.Problem.from_matrix(numpy.random.default_rng(0).integers(1, 999, (size, size)))

def spiral(size):
    # Each city has one evident successor, so ants hardly ever stray from the best tour.
    return pyaco.Problem.from_coordinates([(1.05**step, 0) for step in range(size)])

def job_of(problem, **options):
    return Job.prepare(problem, **{"frequency": 1, "environments": 1, "magnitude": 0} | options)
"""
COLONIES = "(f := Footprint(job.scenario.start, job.settings)).tables + job.mu * f.measure_colony()"


def figure(code):
    return int(subprocess.check_output([sys.executable, "-c", PRELUDE + code]))


def compare(setup, estimate, search, least_share):
    estimated = figure(f"{setup}\nprint({estimate})")
    peak = figure(f"{setup}\nbefore = status('VmRSS')\n{search}\nprint(status('VmHWM') - before)")
    print(f"\n{setup}: {estimated >> 20} of {peak >> 20} MiB, {estimated / peak:.0%}")
    assert least_share * peak < estimated < peak


@pytest.mark.parametrize(
    ("arguments", "least_share"),
    [
        ("cities(2000), mu=64", 0.7),
        ("cities(2000), mu=2, ants=4000", 0.7),
        ("cities(2000), mu=2, ants=4000, beta=20", 0.6),
        ("cities(2000), mu=32, ants=1, candidates=128", 0.7),
        ("cities(50), mu=40, ants=5000", 0.7),
        ("matrix(500), mu=200", 0.7),
        ("spiral(300), mu=256, ants=1000, beta=20", 0.5),
    ],
)
def test_colonies(arguments, least_share):
    compare(f"job = job_of({arguments})", COLONIES, "run(job, threads=1)", least_share)


def test_a_result():
    setup = "job = job_of(cities(1000), mu=1, ants=1, candidates=1, environments=200)"
    compare(setup, "result_bytes(job)", "run(job, threads=1)", 0.6)


@pytest.mark.parametrize(("problem", "least_share"), [("cities(3000)", 0.6), ("matrix(500)", 0.3)])
def test_the_solver(problem, least_share):
    search = "solve(problem, mu=400, iterations=1, threads=1)"
    compare(f"problem = {problem}", "solver_bytes(problem, 400)", search, least_share)

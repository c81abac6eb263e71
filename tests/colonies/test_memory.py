import pytest

from pyaco import InputError
from pyaco.colonies.footprint import check_run, check_solver, check_workers
from pyaco.colonies.job import Job
from pyaco.study.cells import prepare_cells
from pyaco.study.plan import read_plan
from pyaco.study.pool_choice import PoolChoice, fitted_to_memory
from pyaco.system import memory


@pytest.fixture(autouse=True)
def _a_job_of_one_gibibyte(monkeypatch):
    monkeypatch.setattr(memory, "cgroup_memory_limit", lambda swap: 2**30)
    monkeypatch.setattr(memory, "_least_used", {"own": 0})


def job(**options):
    return Job.prepare("random:19000", magnitude=0, **options)


def test_workers_share_the_limit_of_their_job():
    check_run(job(mu=32, ants=1))
    check_workers(job(mu=32, ants=1), 8)
    with pytest.raises(InputError, match=r"limit of this container or job is 1\.00 GiB"):
        check_workers(job(mu=256, ants=1), 8)


def test_the_solver_with_and_without_local_search():
    problem = job().problem
    check_solver(problem, 512, local_search=True)
    with pytest.raises(InputError, match="take fewer colonies"):
        check_solver(problem, 512, local_search=False)


def test_a_sweep_takes_no_more_workers_than_fit(monkeypatch, caplog):
    monkeypatch.setattr("pyaco.study.pool_choice.usable_cores", lambda: 16)
    plan = read_plan({"instance": "random:19000", "mu": [2, 120], "ants": 1, "runs": 20}, {})
    arguments = (prepare_cells(plan), plan.seeds, [])
    assert fitted_to_memory(PoolChoice(), *arguments).workers == 1
    assert "only 1 at a time" in caplog.text
    assert fitted_to_memory(PoolChoice(workers=4), *arguments).workers == 4
    assert fitted_to_memory(PoolChoice(scheduler="tcp://127.0.0.1:1"), *arguments).workers is None

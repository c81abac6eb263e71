import pytest

from pyaco import InputError
from pyaco.cluster.controller import worker_counts
from pyaco.colonies.job import Job


@pytest.fixture(autouse=True)
def _machine(monkeypatch):
    monkeypatch.setattr(worker_counts, "usable_cores", lambda: 2)
    monkeypatch.setattr(worker_counts, "_memory_bytes", lambda: 16 << 30)
    monkeypatch.setattr(worker_counts, "_open_file_limit", lambda: 1024)


def count(mu, wanted=None):
    return worker_counts.count_workers(Job.prepare("random:20", mu=mu), wanted)


def test_each_colony_has_a_worker_and_no_worker_is_idle():
    assert [count(1), count(16), count(16, 3), count(4, 9)] == [1, 16, 3, 4]


def test_cores_memory_and_open_files_each_limit_the_default(monkeypatch):
    assert count(128) == 32
    monkeypatch.setattr(worker_counts, "_open_file_limit", lambda: 64)
    assert count(128) == 8
    monkeypatch.setattr(worker_counts, "_memory_bytes", lambda: 256 << 20)
    assert count(128) == 3


def test_more_workers_than_open_files_allow_are_refused():
    with pytest.raises(InputError, match="1024 open files"):
        count(600, 600)

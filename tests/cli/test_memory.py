"""Commands under a real limit on their memory."""

import sys

import pytest

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="others do not enforce the limits")

BRIEF = "--frequency 1 --environments 1 --threads 1"


@pytest.fixture
def capped(pyaco):
    def capped(line, mebibytes=2048, kind=resource.RLIMIT_AS):
        def limit():
            resource.setrlimit(kind, (mebibytes << 20, mebibytes << 20))

        # OpenBLAS reserves address space for each core.
        return pyaco(line, preexec_fn=limit, env={"OPENBLAS_NUM_THREADS": "1"})

    return capped


def assert_refused(outcome, cause):
    status, out, err = outcome
    assert (status, out, err.count("\n")) == (2, "", 1), err
    assert cause in err


@pytest.mark.parametrize(
    "line",
    [
        "run random:19000 --mu 1024 --ants 10000",
        "run random:19000 --mu 2 --ants 10000",
        "solve random:19000 --mu 1024 --no-local-search",
        "orchestrate random:19000 --mu 1024 --ants 10000",
        "orchestrate random:19000 --mu 2 --ants 10000 --workers 1",
        "orchestrate random:2000 --environments 10000 --magnitude 0",
        "experiment demo --instance random:19000 --set mu=4 --set ants=10000 --out results",
        "experiment demo --instance random:19000 --set mu=1024 --dry-run",
    ],
)
def test_what_cannot_fit_is_refused(capped, line):
    assert_refused(capped(line), "of memory, and `ulimit -v` is 2.00 GiB")


def test_the_solver_is_refused_only_where_it_cannot_fit(capped):
    line = "solve random:19000 --iterations 1 --threads 1"
    assert_refused(capped(f"{line} --mu 1024", 500, resource.RLIMIT_DATA), "take fewer colonies")
    status, _, err = capped(f"{line} --mu 16", 500, resource.RLIMIT_DATA)
    assert status == 0, err


def test_the_limit_on_data_counts_too(capped):
    line = "orchestrate random:19000 --mu 1024 --workers 1"
    assert_refused(capped(line, kind=resource.RLIMIT_DATA), "`ulimit -d` is 2.00 GiB")


def test_each_worker_has_the_whole_limit_and_a_stored_result_needs_none(capped):
    line = f"orchestrate random:3000 --mu 4 --ants 8000 {BRIEF} --checkpoint kept"
    assert_refused(capped(f"{line} --workers 1", 250, resource.RLIMIT_DATA), "250 MiB")
    for workers in (4, 1):
        status, _, err = capped(f"{line} --workers {workers}", 250, resource.RLIMIT_DATA)
        assert status == 0, err
    assert "Here is its result" in err

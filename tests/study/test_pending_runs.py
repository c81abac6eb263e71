from hypothesis import given
from hypothesis import strategies as st

from pyaco.study.cells import prepare_cells
from pyaco.study.pending_runs import PendingRun, makespan, pending_runs, with_longest_first_at_end
from pyaco.study.plan import read_plan


def runs_of(costs, seeds):
    return [
        PendingRun(cell, seed, "", cost) for seed in range(seeds) for cell, cost in enumerate(costs)
    ]


def test_runs_go_seed_by_seed_and_more_colonies_take_longer():
    plan = read_plan({"instance": "random:20", "mu": [1, 64], "frequency": 20, "runs": 2}, {})
    runs = pending_runs(prepare_cells(plan), plan.seeds, [])
    assert [(run.seed, run.cell.settings.mu) for run in runs] == [(0, 1), (0, 64), (1, 1), (1, 64)]
    assert 0 < runs[0].seconds < runs[1].seconds


def test_the_longest_run_is_not_left_for_last():
    runs = runs_of([1, 1, 1, 1, 4], seeds=1)
    assert makespan(runs, 2) == 6
    assert makespan(with_longest_first_at_end(runs, 2), 2) == 4


@given(st.lists(st.integers(1, 128), min_size=1, max_size=20), st.integers(1, 4))
def test_only_the_ending_is_reordered(costs, cores):
    runs = runs_of(costs, seeds=30)
    ordered = with_longest_first_at_end(runs, cores)
    assert sorted(ordered) == sorted(runs)
    assert ordered[: 24 * len(costs)] == runs[: 24 * len(costs)]


def test_independent_colonies_are_searched_once_for_each_seed():
    grid = {"mu": [1, 4, 2], "topology": ["pir", "ring"], "frequency": 20, "runs": 2}
    plan = read_plan({"instance": "random:20", **grid}, {})
    runs = pending_runs(prepare_cells(plan), plan.seeds, [])
    sizes = [[each.cell.settings.mu for each in run.apart()] for run in runs]
    assert sizes == [[4, 2, 1], [1], [4], [2]] * 2

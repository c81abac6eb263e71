import numpy as np
import pytest

from pyaco.errors import InputError
from pyaco.io.problems.instances import read
from pyaco.model.changes import Change
from pyaco.model.generator import random_problem
from pyaco.model.metrics import AXES
from pyaco.model.problem import Problem
from pyaco.model.scenario import Scenario

CITIES = random_problem(20)
MATRIX = Problem.from_matrix([[0, 0.1, 2], [1 / 3, 0, 5], [6, 7e30, 0]])


def generate(problem=CITIES, magnitude=0.25, environments=4, seed=0, vary=None):
    return Scenario.generate(
        problem, magnitude=magnitude, environments=environments, seed=seed, vary=vary
    )


def states(scenario):
    return [
        (each.ids, each.symmetric, each.costs.unit, each.costs.matrix().tobytes())
        for each, _ in scenario.environments()
    ]


def written_and_replayed(scenario, folder):
    scenario.write(folder)
    return Scenario.replay(read(folder / "start.tsp"), folder / "changes.jsonl")


def test_a_generated_run_starts_one_change_away():
    scenario = generate()
    assert len(scenario) == 4
    assert len(set(scenario.start.ids) - set(CITIES.ids)) == 5
    assert [edit is None for _, edit in scenario.environments()] == [True, False, False, False]


def test_the_seed_alone_picks_the_environments():
    assert states(generate(environments=6))[:4] == states(generate()) != states(generate(seed=1))


def test_magnitude_zero_changes_nothing():
    assert states(generate(magnitude=0)) == states(Scenario.replay(CITIES, [])) * 4


@pytest.mark.parametrize("ids", [range(0, -12, -1), ["EOF", "Köln\n", "1", *range(9)]])
@pytest.mark.parametrize("metric", AXES)
def test_replay_of_what_was_written_is_exact(metric, ids, tmp_path):
    points = np.random.default_rng(0).uniform(-80, 80, (12, len(AXES[metric])))
    scenario = generate(Problem.from_coordinates(points, metric=metric, ids=ids, name="a\nEOF"))
    assert states(written_and_replayed(scenario, tmp_path / "new" / "folder")) == states(scenario)


@pytest.mark.parametrize("points", [[(1, 1)], [(0, 0), (1e-9, 3e-9), (1e70, 0)]])
def test_replay_is_exact_at_the_extremes(points, tmp_path):
    scenario = generate(Problem.from_coordinates(points), magnitude=1)
    assert states(written_and_replayed(scenario, tmp_path)) == states(scenario)


def test_an_unchanging_matrix_is_written_too(tmp_path):
    scenario = generate(MATRIX, magnitude=0)
    assert states(written_and_replayed(scenario, tmp_path)) == states(scenario)


@pytest.mark.parametrize("magnitude", [0.3, 1])
@pytest.mark.parametrize(
    "problem",
    [CITIES, MATRIX, Problem.from_matrix([[0, np.inf], [1, 0]]), Problem.from_matrix([[0]])],
)
def test_replay_of_changing_costs_is_exact(problem, magnitude, tmp_path):
    scenario = generate(problem, magnitude, vary="costs")
    assert states(written_and_replayed(scenario, tmp_path)) == states(scenario)


def test_a_share_of_the_arcs_changes_and_keeps_its_cost_until_drawn_again():
    matrices = [each.costs.matrix() for each, _ in generate(vary="costs").environments()]
    steps = np.diff([CITIES.costs.matrix(), *matrices], axis=0)
    assert np.count_nonzero(steps, axis=(1, 2)).tolist() == [2 * 48] * 4
    assert states(generate(MATRIX)) == states(generate(MATRIX, vary="costs"))


def test_never_writes_a_start_that_would_lose_a_closed_arc(tmp_path):
    closed, _ = CITIES.changed(Change(costs=[(1, 2, None)]))
    with pytest.raises(InputError, match="cannot hold"):
        generate(closed, magnitude=0).write(tmp_path)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"problem": MATRIX, "vary": "cities"}, "is a cost matrix"),
        ({"vary": "roads"}, "cities or costs"),
        ({"problem": random_problem(3000), "vary": "costs"}, "would change"),
        ({"problem": random_problem(5001), "vary": "costs"}, "held in a matrix"),
        ({"magnitude": 2}, "magnitude"),
        ({"magnitude": float("nan")}, "magnitude"),
        ({"environments": 0}, "environments"),
        ({"environments": 10**12}, "environments"),
        ({"problem": random_problem(2000), "magnitude": 1, "environments": 10**4}, "would swap"),
        ({"seed": -1}, "seed"),
    ],
)
def test_refuses_to_generate(options, cause):
    with pytest.raises(InputError, match=cause):
        generate(**options)


def test_replay_names_the_bad_line(tmp_path):
    path = tmp_path / "changes.jsonl"
    path.write_text('{"remove": [1]}\r\n\r\n{"remove": [1]}', encoding="utf-16")
    with pytest.raises(InputError, match=r"changes\.jsonl: line 3: cannot remove unknown city 1"):
        Scenario.replay(CITIES, path)


def test_replay_may_stop_early_but_not_late():
    changes = [Change(remove=[1]), Change(remove=[2])]
    assert [each.size for each, _ in Scenario.replay(CITIES, changes, 2).environments()] == [20, 19]
    with pytest.raises(InputError, match="make only 3"):
        Scenario.replay(CITIES, changes, 4)


def test_replays_another_generators_scenario(shared_data):
    folder = shared_data / "scenarios" / "kroA200-m0.25"
    scenario = Scenario.replay(read(folder / "start.tsp"), folder / "changes.jsonl")
    assert [each.size for each, _ in scenario.environments()] == [200] * 10

import math
import re
import sys
import threading

import numpy as np
import pytest

from pyaco import InputError, Result, RunError, Settings, Strategy, run
from pyaco.colonies.job import Job
from tests.colonies.strategies.examples import Wanderer
from tests.colonies.strategies.rewritten import Rewritten

SMALL = Settings(mu=4, frequency=60, environments=3, magnitude=0.25, ants=5)


def facts(result):
    return result.offline_performance, result.environments, result.migrations


@pytest.mark.parametrize("on_migrant", ["replace", "deposit", "recombine"])
@pytest.mark.parametrize("schedule", ["automatic", "global", "short", "long"])
@pytest.mark.parametrize("topology", ["pir", "ring", "cube", "compl"])
def test_a_built_in_rule_rewritten_gives_its_result(topology, schedule, on_migrant):
    options = {"mu": 8, "frequency": 200, "on_migrant": on_migrant}
    built_in = run("random:60", SMALL, topology=topology, schedule=schedule, **options)
    rewritten = run("random:60", SMALL, strategy=Rewritten(topology, schedule, 200), **options)
    assert facts(rewritten) == facts(built_in)
    assert bool(built_in.migrations) == (topology != "pir")
    assert set(rewritten.links) == {(x.sender, x.receiver) for x in built_in.migrations}


@pytest.mark.parametrize("every", [None, 1, 25])
def test_it_is_asked_just_when_due_and_sees_what_the_result_tells(every):
    states = []

    class Watcher(Strategy):
        def migrations(self, state):
            states.append(state)
            return []

    Watcher.every = every
    job = Job.prepare("random:30", SMALL, strategy=Watcher)
    result = run(job, threads=2)
    problems = [problem for problem, _ in job.scenario.environments()]
    found = {
        at
        for each in result.environments
        for curve in each.curves
        for at, _ in curve
        if at >= each.first_iteration
    }
    due = range(every, 181, every) if every else ()
    assert [state.iteration for state in states] == sorted({*found, *due})
    for state in states:
        each, now = result.environments[state.environment - 1], state.iteration
        assert each.first_iteration <= now <= each.last_iteration
        assert (state.mu, state.frequency) == (4, 60)
        latest = [[point for point in curve if point[0] <= now][-1] for curve in each.curves]
        assert (state.last_improved, state.lengths) == tuple(zip(*latest, strict=True))
        assert state.improved == tuple(c for c in range(4) if latest[c][0] == now)
        earlier = (length for curve in each.curves for at, length in curve if at < now)
        assert state.shortest_before == min(earlier, default=math.inf)
        problem = problems[state.environment - 1]
        assert tuple(problem.length(state.tour(c)) for c in range(4)) == state.lengths
    assert len({state.random.random() for state in states}) == len(states)


def test_threads_do_not_change_its_result_and_the_result_only_names_it(tmp_path):
    result = run("random:40", SMALL, strategy=Wanderer(every=5), threads=1)
    assert result.migrations
    assert result == run("random:40", SMALL, strategy=Wanderer(every=5), threads=3)
    assert result.settings.strategy == "tests.colonies.strategies.examples:Wanderer(every=5)"
    result.save(tmp_path / "run.json")
    assert Result.load(tmp_path / "run.json") == result == run("random:40", result.settings)


class Answering(Strategy):
    def __init__(self, answer):
        self.answer = answer

    def migrations(self, state):
        return self.answer(state)


def test_pairs_may_be_of_any_whole_numbers_and_repeat():
    def result(answer):
        return facts(run("random:30", SMALL, strategy=Answering(answer), on_migrant="recombine"))

    plain = result(lambda state: [(0, 1), (2, 1)])
    assert plain[2]
    assert result(lambda state: np.array([[2, 1], [0, 1], [2, 1]])) == plain
    assert result(lambda state: iter([[0, 1], (np.int8(2), 1)])) == plain


def endless(state):
    while True:
        yield 0, 1  # endless


def stray(state):
    yield 0, 1
    yield 0, 4  # stray


@pytest.mark.parametrize(
    ("answer", "line", "cause"),
    [
        (lambda state: [1 / 0], "[1 / 0]", "ZeroDivisionError: division by zero"),
        (lambda state: sys.exit(3), "sys.exit(3)", "SystemExit: 3"),
        (lambda state: state.tour(-1), "state.tour(-1)", "IndexError: there is no colony -1"),
        (lambda state: state.random.choice([]), "choice([])", "IndexError"),
        (stray, "# stray", "(0, 4) names a colony that there is not; with mu = 4"),
        (endless, "# endless", "had not ended"),
        (lambda state: None, "def migrations", "must give (sender, receiver) pairs, not None"),
        (lambda state: (0, 1), "def migrations", "a sender and a receiver, not 0"),
        (lambda state: [(2, 2)], "def migrations", "colony 2 cannot send to itself"),
        (lambda state: [(-1, 2)], "def migrations", "names a colony that there is not"),
        (lambda state: [(10**5000, 2)], "def migrations", "names a colony that there is not"),
        (lambda state: [(0.0, 1)], "def migrations", "not (0.0, 1)"),
        (lambda state: [(True, 0)], "def migrations", "not (True, 0)"),
        (lambda state: [{0, 1}], "def migrations", "not {0, 1}"),
        (lambda state: [(0, 1, 2)], "def migrations", "not (0, 1, 2)"),
    ],
)
def test_a_fault_ends_the_run_with_a_message_that_points_at_it(answer, line, cause):
    with pytest.raises(RunError) as raised:
        run("random:20", SMALL, strategy=Answering(answer))
    message = str(raised.value)
    number = re.search(
        r"Answering.* failed in iteration 1: .*test_asking.py, line (\d+): ", message
    )
    with open(__file__) as file:  # noqa: PTH123
        assert line in file.readlines()[int(number[1]) - 1]
    assert cause in message
    assert "\n" not in message


def test_a_run_whose_strategy_hangs_can_be_stopped():
    stop, release = threading.Event(), threading.Event()

    def hang(state):
        stop.set()
        release.wait()
        return []

    assert run("random:20", SMALL, strategy=Answering(hang), stop=stop).interrupted
    release.set()


@pytest.mark.parametrize("every", [0, -1, 2.5, "9", True, 10**30])
def test_a_bad_period_is_refused(every):
    with pytest.raises(InputError, match=r"`every` in the strategy .* must be a whole number"):
        run("random:20", strategy=Wanderer(every))


def test_a_strategy_that_loops_does_not_outlive_its_run():
    stop, ended = threading.Event(), threading.Event()

    def loop(state):
        try:
            while True:
                stop.set()
        finally:
            ended.set()

    assert run("random:20", SMALL, strategy=Answering(loop), stop=stop).iterations == 1
    assert ended.wait(30)

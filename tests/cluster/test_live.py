"""`orchestrate --changes -`."""

import asyncio
import json
import signal

import pytest

from pyaco import Change, InputError, Result, orchestrate
from pyaco.io.problems.instances import load_instance
from tests.cluster.replay import CHANGES, LIVE, assert_saved_run_is_that_of_run


@pytest.mark.parametrize("pace", ["--pace exact", "--pace free", "--seconds 0.02"])
def test_each_change_is_answered_with_a_tour_of_the_new_problem(command, tmp_path, pace):
    controller, problem = command(f"{LIVE} {pace}"), load_instance("random:40")
    answers = [(problem, controller.answer())]
    # Free colonies search on after an answer, so the last change leaves them only one tour.
    changes = [*CHANGES, json.dumps({"remove": [*range(7, 41), *range(100, 105)]})]
    for change in changes:
        problem, _ = problem.changed(Change.from_json(change))
        answers.append((problem, controller.ask(change)))
    assert controller.finish() == ""
    for number, (problem, answer) in enumerate(answers):
        assert (answer["line"], answer["length"]) == (number, problem.length(answer["tour"]))
        assert answer.get("repeatable", True) == ("exact" in pace)
    saved = Result.load(tmp_path / "run.json")
    assert [x.best_tour for x in saved.environments][-1] == answers[-1][1]["tour"]
    for environment, (problem, answer) in zip(saved.environments, answers, strict=True):
        assert problem.length(environment.best_tour) == environment.best_length <= answer["length"]
    if "exact" in pace:
        assert [x.best_tour for x in saved.environments] == [x["tour"] for _, x in answers]
        assert_saved_run_is_that_of_run(tmp_path, changes)


def test_a_bad_line_is_answered_and_changes_nothing(command, tmp_path):
    controller = command(LIVE)
    first = controller.answer()
    for line, cause in [("{nonsense", "line 1: "), ('{"remove": [999]}', "999")]:
        answer = controller.ask(line)
        assert cause in answer["error"]
        assert answer["tour"] == first["tour"]
    controller.send(CHANGES[0])
    controller.finish()
    assert "skipped line 2" in controller.log
    assert_saved_run_is_that_of_run(tmp_path, CHANGES[:1])


def test_ctrl_c_while_waiting_for_a_change_keeps_the_tour(command, tmp_path):
    controller = command(LIVE)
    first = controller.answer()
    controller.send_signal(signal.SIGINT)
    assert controller.answer() == first | {"interrupted": True}
    assert controller.wait(30) == 130
    assert Result.load(tmp_path / "run.json").environments[0].best_tour == first["tour"]


def test_a_last_tour_over_a_closed_arc_is_a_failure(command):
    controller = command(LIVE)
    controller.answer()
    answer = controller.ask(json.dumps({"costs": [[1, to, None] for to in range(3, 41)]}))
    assert answer["length"] is None
    assert 1 in answer["closed_arcs"][0]
    controller.finish(1)
    assert "needs a closed arc" in controller.log


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"checkpoint": "folder"}, "can be repeated"), ({"environments": 3}, "ends with its input")],
)
def test_options_that_contradict_live_changes(options, cause):
    async def changes():
        yield CHANGES[0]

    with pytest.raises(InputError, match=cause):
        asyncio.run(orchestrate(changes=changes(), **options))

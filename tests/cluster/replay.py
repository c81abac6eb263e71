"""A run that takes its changes live cannot end before a test lets it, and has a known result."""

import json

from pyaco import Result, run

LIVE = "orchestrate random:40 --mu 4 --ants 5 --frequency 200 --changes - --out run.json"
CHANGES = [
    json.dumps({"remove": [number + 1], "add": [{"id": 100 + number, "x": 90 * number, "y": 500}]})
    for number in range(6)
]


def assert_saved_run_is_that_of_run(folder, changes=CHANGES):
    (folder / "changes.jsonl").write_text("\n".join(changes))
    expected = run("random:40", mu=4, ants=5, frequency=200, changes=folder / "changes.jsonl")
    saved = Result.load(folder / "run.json")
    assert not saved.interrupted
    assert saved.environments == expected.environments
    assert saved.migrations == expected.migrations != ()
    assert saved.offline_performance == expected.offline_performance


def finish_as_run_does(controller, folder, changes_sent=0):
    for change in CHANGES[changes_sent:]:
        controller.send(change)
    controller.finish()
    assert_saved_run_is_that_of_run(folder)

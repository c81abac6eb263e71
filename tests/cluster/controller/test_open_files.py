import json

from pyaco import run


def test_128_colonies_all_linked_run_under_the_usual_limit(command):
    limit = ["sh", "-c", 'ulimit -n 1024 && exec "$@"', "sh"]
    line = "orchestrate random:30 --mu 128 --topology compl --frequency 10 --environments 2 --json"
    printed = json.loads((controller := command(line, prefix=limit)).finish())
    expected = run("random:30", mu=128, frequency=10, environments=2).to_dict()
    assert printed == expected | {"search_seconds": printed["search_seconds"]}
    assert "open files" not in controller.log

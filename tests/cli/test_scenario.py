import json


def test_a_written_scenario_replays_to_the_last_bit(command):
    changes = "--magnitude 0.3 --environments 4 --environment-seed 2"
    status, out, _ = command(f"scenario random:30 {changes} --out there")
    assert status == 0
    replay = out.splitlines()[-1].removeprefix("pyaco ")
    replayed = json.loads(command(f"{replay} --json")[1])
    generated = json.loads(command(f"run random:30 {changes} --json")[1])
    for key in ("offline_performance", "environments", "migrations"):
        assert replayed[key] == generated[key]

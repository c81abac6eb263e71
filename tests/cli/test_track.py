import json
import signal
import subprocess

import pytest


@pytest.fixture
def track(start, tmp_path):
    (tmp_path / "square.csv").write_text("name,x,y\nhome,0,0\nfar,3,4\neast,3,0\nnorth,0,4\n")
    return lambda line: start(f"track square.csv {line}", stdin=subprocess.PIPE)


def ask(process, line):
    """Waits for the answer before it sends more, as a program in charge of a van would."""
    process.stdin.buffer.write(line + b"\n")
    process.stdin.buffer.flush()
    return json.loads(process.stdout.readline())


def test_every_line_gets_one_answer_and_a_bad_one_changes_nothing(track, tmp_path):
    process = track("--seconds 0.05 --start east --out last.json --out last.svg")
    first = json.loads(process.stdout.readline())
    assert (first["length"], first["tour"][0], first["line"]) == (14, "east", 0)
    bad = {
        b'{"remove": ["far", "nowhere"]}': "unknown city 'nowhere'",
        b'{"remove": ["f\xffr"]}': "not UTF-8",
        b'{"remove": ["far"]': "JSON",
        b"[" * 100_000: "nesting",
        b'{"remove": ["east"]}': "the fixed start",
    }
    for number, (line, cause) in enumerate(bad.items(), 1):
        answer = ask(process, line)
        assert answer["error"].startswith(f"line {number}: ")
        assert cause in answer.pop("error")
        assert answer == first | {"line": number}
    last = ask(process, b'\r\n{"remove": ["far"]}\r')
    assert (last["length"], last["line"], "error" in last) == (12, 7, False)
    out, err = process.communicate()
    assert (process.returncode, out) == (0, "")
    assert [line.split(":")[1] for line in err.splitlines()] == [
        f" skipped line {number}" for number in range(1, 6)
    ]
    assert json.loads((tmp_path / "last.json").read_text())["tour"] == last["tour"]
    assert "Round trip, 3 stops, length 12<" in (tmp_path / "last.svg").read_text("utf-8")


def test_a_closed_arc_is_said_and_sets_the_status_if_it_stays(track):
    process = track("--seconds 0.05 --start home --end far")
    close = json.dumps({"costs": [["far", "east", None], ["far", "north", None]]})
    out, err = process.communicate(f'{close}\n{{"costs": [["far", "east", 1]]}}\n{close}')
    answers = [json.loads(line) for line in out.splitlines()]
    assert [answer["length"] for answer in answers] == [11, None, 10, None]
    assert answers[1]["closed_arcs"][0][1] == "far"
    assert "after line 1 the tour needs a closed arc" in err
    assert process.returncode == 1


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_ends_the_wait_for_input(track, tmp_path, number, status):
    process = track("--seconds 0.05 --out last.json")
    process.stdout.readline()
    process.send_signal(number)
    assert process.wait(30) == status
    last = json.loads(process.stdout.read())
    assert (last["length"], last["interrupted"]) == (14, True)
    assert process.stderr.read() == "pyaco: interrupted\n"
    assert json.loads((tmp_path / "last.json").read_text())["tour"] == last["tour"]


def test_a_van_on_the_road_keeps_what_is_done_and_agreed(track, tmp_path):
    (tmp_path / "plan.txt").write_text("home\nfar\neast\nnorth\n")
    process = track("--seconds 0.01 --start home --initial plan.txt --stability 2.5")
    first = json.loads(process.stdout.readline())
    # The shortest round is 4 shorter, but has two other legs.
    assert first["tour"] == ["home", "far", "east", "north"]
    assert (first["length"], first["remaining_length"], first["changed_legs"]) == (18, 18, 0)
    moved = ask(process, b'{"visited": ["north"]}')
    assert moved["tour"] == ["home", "north", "east", "far"]
    assert (moved["length"], moved["remaining_length"], moved["changed_legs"]) == (18, 14, 0)
    assert "it has been visited" in ask(process, b'{"remove": ["north"]}')["error"]
    last = ask(process, b'{"remove": ["far"], "visited": ["east"]}')
    assert (last["length"], last["remaining_length"], last["changed_legs"]) == (12, 3, 1)

import io
import json
import math

import pytest

from pyaco import InputError
from pyaco.cli.dialogue import Dialogue, input_lines


def lines(data, **options):
    return list(input_lines(io.BufferedReader(io.BytesIO(data)), **options))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_lines_in_any_unicode(encoding):
    assert lines('{"é"}\r\n \r\n{}'.encode(encoding)) == [(1, '{"é"}'), (3, "{}")]


def test_a_long_or_damaged_line_spoils_no_other():
    damaged, fitting, long, after = lines(b"\xff\xfe{}\n12345\n" + b"x" * 2**21 + b"\n{}", limit=5)
    assert (fitting, after) == ((2, "12345"), (4, "{}"))
    assert isinstance(damaged[1], InputError)
    assert (long[0], str(long[1])) == (3, "it is longer than the limit of 5 characters")


@pytest.mark.parametrize("warn", [False, True])
def test_an_answer_has_its_keys_in_order_and_warns_of_a_closed_arc_once(capsys, warn):
    dialogue = Dialogue(repeatable=False, warn_of_closed_arcs=warn)
    for _ in range(2):
        dialogue.answer(math.inf, [1, 2], [(2, 1)], error="bad")
    out, err = capsys.readouterr()
    answer = {"length": None, "tour": [1, 2], "line": 0, "repeatable": False}
    answer |= {"closed_arcs": [[2, 1]], "error": "line 0: bad"}
    assert out.splitlines() == [json.dumps(answer)] * 2
    assert err.count("at the start the tour needs a closed arc (2 to 1)") == warn

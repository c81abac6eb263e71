import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.problems import detection
from pyaco.io.problems.formats import tsplib
from pyaco.io.problems.instances import read
from pyaco.io.text.decoding import decode
from pyaco.model.problem import Problem

CLEAN = """\
NAME : three
TYPE : TSP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
7 0.5 0
2 3 -4.25
5 1000 8
EOF
"""


@pytest.fixture(params=["one by one", "in bulk"])
def both_paths(request, monkeypatch):
    if request.param == "in bulk":
        monkeypatch.setattr(tsplib, "BULK_CHARACTERS", 0)
        monkeypatch.setattr(tsplib, "_BLOCK_CHARACTERS", 24)


def parse(text, reading):
    data = detection.parse(text, reading)
    return Problem(reading.name, *data)


def explicit(layout, weights, kind="TSP"):
    return (
        f"TYPE: {kind}\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.lower(),
        CLEAN.rstrip(),
        CLEAN.replace("EOF\n", ""),
        CLEAN.replace(".", ","),
        CLEAN.replace("\n", "\n  \n\t"),
        CLEAN.replace(" : ", ":").replace("SECTION", "SECTION:"),
        CLEAN.replace(" : ", " "),
        CLEAN.replace(" : ", ":").replace(" ", ","),
        CLEAN.replace(" : ", ":").replace(" ", ", "),
        CLEAN.replace(" : ", ":").replace(" ", ";").replace(".", ","),
        CLEAN.replace(" ", "\N{NO-BREAK SPACE}").replace("-", "\N{MINUS SIGN}"),
        CLEAN.replace("7 0.5", "007 +.5").replace("5 1000", "5.0 1.0e+03"),
        CLEAN.replace("TSP", "TSP (a remark)").replace("2 3", "# a note\n2 3"),
        "Our stops\nCOMMENT : DIMENSION : 9 EOF\nAUTHOR : us\n" + CLEAN,
    ],
)
@pytest.mark.usefixtures("both_paths")
def test_ordinary_spellings_give_the_same_cities_in_file_order(text):
    problem = parse(text, ReadContext("unnamed"))
    assert (problem.name, problem.ids, problem.costs.metric) == ("three", (7, 2, 5), "EUC_2D")
    assert problem.costs.coordinates().tolist() == [[0.5, 0], [3, -4.25], [1000, 8]]


@pytest.mark.parametrize(
    "text",
    [
        explicit("FULL_MATRIX", "9 1 2 3\n1 9 4 5\n2 4 9 6\n3 5 6 9"),
        explicit("UPPER_ROW", "1 2 3 4\n5 6"),
        explicit("LOWER_COL", "1 2 3 4 5 6"),
        explicit("LOWER_ROW", "1 2 4 3 5 6"),
        explicit("UPPER_COL", "1 2 4 3 5 6"),
        explicit("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        explicit("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        explicit("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        explicit("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
@pytest.mark.usefixtures("both_paths")
def test_every_matrix_layout(text):
    problem = parse(text, ReadContext("four"))
    assert (problem.ids, problem.symmetric) == ((1, 2, 3, 4), True)
    assert [problem.costs.cost(i, j) for i in range(4) for j in range(i)] == [1, 2, 4, 3, 5, 6]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "the file is empty"),
        (CLEAN.replace("EDGE_WEIGHT_TYPE : EUC_2D", ""), "EDGE_WEIGHT_TYPE is missing"),
        (CLEAN.replace("EUC_2D", "XRAY1"), "line 4: EDGE_WEIGHT_TYPE is 'XRAY1'"),
        (CLEAN.replace(": TSP", ": CVRP"), "line 2: TYPE is 'CVRP'"),
        (CLEAN.replace(": 3", ": 4"), "DIMENSION is 4 but there are 3 cities"),
        (CLEAN.replace(": 3", ": three"), "line 3: DIMENSION is 'three'"),
        (CLEAN.replace(": 3", ": 999999999999"), "line 3: .* too many"),
        pytest.param(CLEAN.replace("EOF", "1 1 1\n" * 10**5), "far too long", id="endless"),
        ("DIMENSION : 2\n" + CLEAN, "line 4: DIMENSION contradicts line 1"),
        (CLEAN.replace("5 1000", "7 1000"), "line 8: id 7 is used twice"),
        (CLEAN.replace("5 1000", "1000"), "line 8: expected an id and x, y"),
        (CLEAN.replace("1000", "1 000"), "line 8: expected an id and x, y"),
        (CLEAN.replace("5 1000", "depot 1000"), "line 8: the id 'depot'"),
        (CLEAN.replace("1000", "nan"), "line 8: city 5 has no valid x"),
        (CLEAN.replace("1000", "1e999"), "line 8: city 5 has no valid x"),
        (CLEAN.replace("1000", "1,000"), "line 8: the comma in '1,000'"),
        (CLEAN.replace("1000", "1,000").replace(".", ""), "line 8: the comma in '1,000'"),
        (CLEAN.replace("EOF", "FIXED_EDGES_SECTION\n7 2\n-1"), "FIXED_EDGES_SECTION"),
        (explicit("UPPER_ROW", "1 2 3 4 5"), "needs 6 costs but there are 5"),
        (explicit("UPPER_ROW", "1 2 3\n4 5 inf"), "line 7: 'inf' is not a valid cost"),
        (explicit("UPPER_ROW", "1 2 3\n4 5 -6"), "from 3 to 4 is -6"),
        (explicit("UPPER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"), "diagonal is not constant"),
        (explicit("FULL_MATRIX", "0 1 2 3 " * 4), "way back differs"),
    ],
)
@pytest.mark.usefixtures("both_paths")
def test_refuses_with_the_file_the_line_and_the_cause(text, cause, tmp_path):
    path = tmp_path / "bad.tsp"
    path.write_text(text)
    with pytest.raises(InputError, match=rf"bad\.tsp: .*{cause}"):
        read(path)


@given(
    st.sampled_from([CLEAN, explicit("UPPER_ROW", "1 2 3\n4 5 6")]),
    st.integers(0, len(CLEAN)),
    st.integers(0, 5),
    st.binary(max_size=4) | st.text("0123456789.,;:-e \n", max_size=5).map(str.encode),
)
def test_a_damaged_file_is_read_or_refused_in_plain_text(text, start, cut, inserted):
    data = text.encode()
    try:
        said = parse(
            decode(data[:start] + inserted + data[start + cut :]), ReadContext("damaged")
        ).name
    except InputError as error:
        said = str(error)
    assert said.isprintable()


def test_networkx_is_imported_only_when_someone_uses_it():
    code = f"""
import sys
from pyaco.io.problems.detection import ReadContext, parse
parse({CLEAN!r}, ReadContext(""))
assert "tsplib95" in sys.modules and "networkx" not in sys.modules
graph = sys.modules["tsplib95"].parse({CLEAN!r}).get_graph()
import networkx
assert type(graph) is networkx.Graph
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_no_other_thread_can_meet_a_stand_in_for_networkx():
    code = f"""
import sys
from pyaco.io.problems.detection import ReadContext, parse
seen = set()
sys.addaudithook(lambda event, _: seen.add("networkx" in sys.modules))
parse({CLEAN!r}, ReadContext(""))
assert seen == {{False}}
"""
    subprocess.run([sys.executable, "-c", code], check=True)

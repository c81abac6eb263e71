import math

import pytest

from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.problems import detection
from pyaco.model.problem import Problem

POINTS = [[12.5, 80.25], [61, -9.5], [1200, 52], [47, 48]]
BARE = "12.5,80.25\n61,-9.5\n1200,52\n47,48\n"
NAMED = "a,12.5,80.25\nb,61,-9.5\nc,1200,52\nd,47,48\n"
NUMBERED = "0,12.5,80.25\n1,61,-9.5\n2,1200,52\n3,47,48\n"
COSTS = [[0, 1.5, math.inf], [4, 0, 2], [3, 7, 0]]
MATRIX = ",a,b,c\na,0,1.5,\nb,4,0,2\nc,3,7,0\n"


def parse(text, name):
    return Problem(name, *detection.parse(text, ReadContext(name)))


def respelt(text):
    european = text.replace(",", ";").replace(".", ",")
    lines = text.splitlines()
    yield from (text, european, "sep=;\n" + european, text.replace(",", ", "))
    yield from (text.replace(",", "\t"), european.replace(";", "\t"), text.replace(",", " | "))
    yield "Stops for 3 May\n\n" + text.replace("\n", "\n \n") + ",,\n"
    yield "Our stops;;;\n;;;\n" + european.replace("\n", ";;\n")
    yield "# from the planner\n" + text
    yield "\n".join(f",,{line}" for line in lines)
    yield "\n".join('"' + line.replace(",", '","').replace(".", ",") + '"' for line in lines)


@pytest.mark.parametrize(
    ("clean", "ids"),
    [
        (BARE, (1, 2, 3, 4)),
        ("x,y\n" + BARE, (1, 2, 3, 4)),
        ("# X,Y\n" + BARE, (1, 2, 3, 4)),
        ("x,y\n" + BARE.replace("1200", "x,y\n1200"), (1, 2, 3, 4)),
        (NAMED, tuple("abcd")),
        ("Stop_ID,X (m),yCoord\n" + NAMED, tuple("abcd")),
        (
            "Name,X,Y\n" + "".join(f"Stop {row}\n" for row in NAMED.split()),
            tuple(f"Stop {letter}" for letter in "abcd"),
        ),
        (NUMBERED, (0, 1, 2, 3)),
        (",x,y\n" + NUMBERED, (0, 1, 2, 3)),
        (
            "Y,name,x,id\n80.25,n,12.5,7\n-9.5,n,61,007\n52,n,1200,é\n48,n,47,-1",
            (7, "007", "é", -1),
        ),
    ],
)
def test_spellings_of_a_table_of_points(clean, ids):
    for text in respelt(clean) if "#" not in clean else [clean, clean.replace(",", " ")]:
        problem = parse(text, "stops")
        assert problem.costs.coordinates().tolist() == POINTS, text
        assert (problem.ids, problem.costs.metric) == (ids, "plane"), text


@pytest.mark.parametrize(
    "text",
    [
        BARE.replace(",", "   "),
        "".join(f"{x:.3f};{y:.3f}\n" for x, y in POINTS).replace(".", ","),
        BARE.replace("47", "\uff14\uff17"),
        f"```csv\nname,x,y\n{NAMED.replace('d', 'Total')}```",
        "|x|y|\n|---|---|\n" + "".join(f"|{row}|\n" for row in BARE.replace(",", "|").split()),
        BARE.replace(",", " ").replace(".", ",").replace("-", "\N{MINUS SIGN}"),
        BARE.replace("1200", '"1,200"'),
        BARE.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        BARE.replace("1200", "1\N{NO-BREAK SPACE}200"),
        'note,x,y\n"two\nlines",12.5,80.25\n5" pipe,61,-9.5\n,1.2e3,52\n"a, b",47,48',
    ],
)
def test_spellings_of_numbers_and_cells(text):
    assert parse(text, "stops").costs.coordinates().tolist() == POINTS


@pytest.mark.parametrize(
    "text",
    [
        "LNG,Latitude\n-8.125,51.375",
        "lat;long\n51,375;-8,125",
        "lat,lon\n51.375°N,8°7'30\"W",
    ],
)
def test_latitudes_and_longitudes(text):
    costs = parse(text, "places").costs
    assert (costs.metric, costs.coordinates().tolist()) == ("sphere", [[51.375, -8.125]])


@pytest.mark.parametrize(
    ("clean", "ids"),
    [
        (MATRIX, tuple("abc")),
        ("from/to,A,B,C\na,-,1.5,INF\nb,4,x,2\nc,3,7,\n", tuple("ABC")),
        (",a,b,c\nc,3,7,0\na,0,1.5,\nb,4,0,2\n", tuple("abc")),
        (",x,y,z\nx,0,1.5,\ny,4,0,2\nz,3,7,0\n", tuple("xyz")),
        (",30,10,20\n30,0,1.5,\n10,4,0,2\n20,3,7,0\n", (30, 10, 20)),
        (MATRIX[1:], tuple("abc")),
        ("a,b,c\n0,1.5,\n4,0,2\n3,7,0\n", tuple("abc")),
        ("0,1,2\n0,1.5,\n4,0,2\n3,7,0\n", (0, 1, 2)),
        ("a,0,1.5,\nb,4,0,2\nc,3,7,0\n", tuple("abc")),
        ("0,1.5,\n4,0,2\n3,7,0\n", (1, 2, 3)),
        (",1.5,\n4,,2\n3,7,\n", (1, 2, 3)),
    ],
)
def test_spellings_of_a_matrix(clean, ids):
    for text in respelt(clean):
        problem = parse(text, "roads")
        assert (problem.ids, problem.costs.matrix().tolist()) == (ids, COSTS), text


@pytest.mark.parametrize(
    "text", ["0 1.5  inf\n4 0 2\n3\t7 0", "a b c\na - 1,5 -\nb 4 - 2\nc 3 7 -"]
)
def test_a_matrix_separated_by_spaces(text):
    assert parse(text, "roads").costs.matrix().tolist() == COSTS


@pytest.mark.parametrize(
    ("text", "points"),
    [("0,0\n3,0", [[0, 0], [3, 0]]), ("x;y\n12,500;80,250", [[12.5, 80.25]])],
)
def test_the_least_that_settles_a_doubt(text, points):
    assert parse(text, "stops").costs.coordinates().tolist() == points


def test_accents_match_however_they_are_coded():
    problem = parse(",é,b\ne\u0301,0,1\nb,2,0", "roads")
    assert problem.find_city("e\u0301") == "é"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Dear all,\nsee you", "not a TSPLIB file, or a table"),
        ('{"stops": []}', "this JSON holds no problem"),
        ("x,y\n", "no cities"),
        ("id,x,y\na,1,2\nb,3,4\nTotal,4,6", "line 4: this row holds totals"),
        (MATRIX + "Total,7,8.5,2", "line 5: the matrix has more rows"),
        ("x,y\n1,2\n3,", "line 3: there is no valid y"),
        ("x,y\n1,2\nnan,1", "line 3: there is no valid x"),
        ("x,y\n1,2\n#N/A,1", "line 3: there is no valid x"),
        ("1O,2\n3,4\n5,6", "line 1: there is no valid x"),
        ("x,y\n12,5,80,25", "line 2: there are 4 cells for 2 columns"),
        ("x;y\n1,234;5", "line 2: '1,234' may have a decimal mark or a thousands"),
        ("x;y\n1.234;567", "line 2: '1.234' may have a decimal mark or a thousands"),
        ("x;y\n1,5;2\n2.5;3", "line 3: '2.5' has another decimal mark"),
        ("x,y,lat,lon\n1,2,3,4", "both x, y and lat, lon"),
        ("x,y,X\n1,2,3", "more than one column could be x"),
        ("id,x,y\na,1,2\na,3,4", "line 3: id 'a' is used twice, first on line 2"),
        ("id,x,y\na,1,2\n,3,4", "line 3: a city has no id"),
        ("lat,lon\n1,2\n135.5,3", "line 3: latitude 135.5 is out of range"),
        ("lat,lon\n51E,8N", "line 2: there is no valid lat"),
        ("Breite,Länge\n51,8\n52,9\n53,7", "line 1: the headings"),
        ("1,5,6\n2,7,8\n3,9,4", "neither two columns"),
        ("0,5\n5,0", "two points or a matrix"),
        (",5,7\n5,,3\n7,3,", "labels or costs"),
        (MATRIX.replace("4", "-4"), "line 3: the cost to 'a', '-4', is not"),
        (MATRIX.replace("4", "far"), "line 3: the cost to 'a', 'far', is not.*--no-road 'far'"),
        (MATRIX.replace("4", "1e999"), "line 3: the cost to 'a', '1e999', is not"),
        (MATRIX.replace("4,", ""), "line 3: there are 2 costs for 3 cities"),
        (MATRIX.replace("c,3", "d,3"), "line 4: the row 'd' has no column"),
        (MATRIX.removesuffix("c,3,7,0\n"), "3 columns but only 2 rows"),
        pytest.param("1,2\n" * 1_000_001, "at most 1,000,000 lines", id="endless"),
        pytest.param("1," * 2**20, "at most 1,048,576 characters", id="wide"),
    ],
)
def test_refuses_what_is_broken_or_ambiguous(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text, "bad")

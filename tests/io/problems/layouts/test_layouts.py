"""The layouts that people and their programs write, and the options that settle a doubt."""

import itertools
import math
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyaco
from tests.io.villages import COSTS, NAMES, PLACES, POINTS, lines, named, without

ROWS = COSTS.tolist()
NUMBERS = (1, 2, 3, 4, 5, 6)
FROM_ZERO = (0, 1, 2, 3, 4, 5)
HEAD = [["", *NAMES]]
LOWER = [row[: k + 1] for k, row in enumerate(ROWS)]
UPPER = [row[k:] for k, row in enumerate(ROWS)]
BELOW, ABOVE = [row[:-1] for row in LOWER], [row[1:] for row in UPPER]
PAIRS = [(a, b, ROWS[a][b]) for a, b in itertools.combinations(range(6), 2)]
NAMED_PAIRS = [(NAMES[a], NAMES[b], cost) for a, b, cost in PAIRS]
GAPS = [(0, 1), (2, 3)]
DECIMALS = [[x + 0.5, y + 0.25] for x, y in POINTS]
SPACED = ("Old Mill Lane", "Forge", "Abbey", "12 Wharf Road", "Grange", "High Moor")


def padded(rows, fill="", left=False):
    return [[fill] * (6 - len(r)) + r if left else r + [fill] * (6 - len(r)) for r in rows]


def quoted(words):
    return [f'"{word}"' for word in words]


MATRICES = {
    "count": ([[6], *ROWS], NUMBERS),
    "shape": ([[6, 6], *ROWS], NUMBERS),
    "NA on the diagonal": ([[cost or "NA" for cost in row] for row in ROWS], NUMBERS),
    "count and names": ([[6], *named(ROWS)], NAMES),
    "count and labels": ([[6], list(NAMES), *named(ROWS)], NAMES),
    "numbers on top": ([range(101, 107), *ROWS], tuple(range(101, 107))),
    "numbers at the side": (named(ROWS, FROM_ZERO), FROM_ZERO),
    "codes at the side": (named(ROWS, range(10, 70, 10)), tuple(range(10, 70, 10))),
    "lower": (LOWER, NUMBERS),
    "upper": (UPPER, NUMBERS),
    "below the diagonal": (BELOW[1:], NUMBERS),
    "above the diagonal": (ABOVE[:-1], NUMBERS),
    "count and lower": ([[6], *LOWER], NUMBERS),
    "count and below": ([[6], *BELOW[1:]], NUMBERS),
    "count and above": ([[6], *ABOVE[:-1]], NUMBERS),
    "named lower": (named(LOWER), NAMES),
    "named upper": (named(UPPER), NAMES),
    "named below": (named(BELOW), NAMES),
    "named above": (named(ABOVE), NAMES),
    "count and named below": ([[6], *named(BELOW)], NAMES),
    "lower under names": ([NAMES, *LOWER], NAMES),
    "labelled lower": ([NAMES, *named(LOWER)], NAMES),
    "road atlas": ([[*row, name] for name, row in zip(NAMES, BELOW, strict=True)], NAMES),
    "chart without its empty row": ([NAMES[:-1], *named(BELOW)[1:]], NAMES),
    "upper chart without its empty row": ([NAMES[1:], *named(ABOVE)[:-1]], NAMES),
    "zeros spelt two ways": ([["0.0"], *LOWER[1:]], NUMBERS),
    "dashes on the diagonal": (named([[*row, "-"] for row in BELOW]), NAMES),
    "R's write.table": ([quoted(f"V{k}" for k in NUMBERS), *named(ROWS, quoted(NUMBERS))], NUMBERS),
    "R's write.table with names": ([quoted(NAMES), *named(ROWS, quoted(NAMES))], NAMES),
}
PADDED_MATRICES = {
    "blank upper half": (HEAD + named(padded(LOWER)), NAMES),
    "blank lower half": (HEAD + named(padded(UPPER, left=True)), NAMES),
    "blank half and diagonal": (HEAD + named(padded(BELOW)), NAMES),
    "blank lower half and diagonal": (HEAD + named(padded(ABOVE, left=True)), NAMES),
    "bare blank half": (padded(UPPER, left=True), NUMBERS),
    "NA in the upper half": (HEAD + named(padded(LOWER, "NA")), NAMES),
    "dashes in the lower half": (HEAD + named(padded(UPPER, "-", left=True)), NAMES),
    "numbered lower": ([["", *NUMBERS], *named(LOWER, NUMBERS)], NUMBERS),
    "coded lower": (
        [["", *range(101, 107)], *named(LOWER, range(101, 107))],
        tuple(range(101, 107)),
    ),
    "upper atlas": ([[""] * k + row for k, row in enumerate(named(ABOVE))], NAMES),
    "R's write.csv": (
        [quoted(["", *(f"V{k}" for k in NUMBERS)]), *named(ROWS, quoted(NUMBERS))],
        NUMBERS,
    ),
    "R's row names": (
        [quoted(["", *(f"V{k}" for k in NUMBERS)]), *named(ROWS, quoted(NAMES))],
        NAMES,
    ),
    "R's mangled headings": (
        [["", *(re.sub("^(?=1)", "X", n).replace(" ", ".") for n in SPACED)], *named(ROWS, SPACED)],
        SPACED,
    ),
    "a label over two lines": (
        [["", '"Mill\nLane"', *NAMES[1:]], *named(ROWS, ['"Mill\nLane"', *NAMES[1:]])],
        ("Mill\nLane", *NAMES[1:]),
    ),
}


@pytest.mark.parametrize("layout", [*MATRICES, *PADDED_MATRICES])
def test_layouts_of_a_matrix(layout, read):
    rows, ids = (MATRICES | PADDED_MATRICES)[layout]
    for separator in [",", ", ", ";", "\t", " | ", *([" ", "   "] if layout in MATRICES else [])]:
        problem, notes = read(lines(rows, separator))
        assert (problem.ids, problem.costs.matrix().tolist(), notes) == (ids, ROWS, ""), separator


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("labels", [(), ("index",), ("columns",), ("index", "columns")])
@pytest.mark.parametrize("kind", [int, float])
def test_a_matrix_as_pandas_writes_it(index, header, labels, kind, read):
    frame = pd.DataFrame(COSTS.astype(kind), **dict.fromkeys(labels, NAMES))
    problem, notes = read(frame.to_csv(index=index, header=header))
    assert (problem.costs.matrix().tolist(), notes) == (ROWS, "")
    has_names = (index and "index" in labels) or (header and "columns" in labels)
    assert (problem.ids == NAMES) == has_names


@pytest.mark.parametrize("mark", ["NA", "nan", "NaN", "null", "None", "#N/A", "n/a", "inf", "-"])
@pytest.mark.parametrize("frame", [list, named, lambda rows: HEAD + named(rows)])
def test_marks_for_no_road(mark, frame, read):
    for gaps in (GAPS, GAPS[:1]):
        problem, notes = read(lines(frame(without(gaps, mark))))
        assert (problem.costs.matrix().tolist(), notes) == (without(gaps, math.inf), "")


@pytest.mark.parametrize("mark", ["x", "closed", "?", -1, -999.5])
@pytest.mark.parametrize("frame", [list, named, lambda rows: HEAD + named(rows)])
def test_another_mark_is_refused_until_it_is_named(mark, frame, read):
    for gaps in (GAPS, GAPS[:1]):
        text = lines(frame(without(gaps, mark)))
        with pytest.raises(pyaco.InputError, match=f"--no-road '?{re.escape(str(mark))}"):
            read(text)
        problem, notes = read(text, no_road=mark)
        assert (problem.costs.matrix().tolist(), notes) == (without(gaps, math.inf), "")


@pytest.mark.parametrize("half", [np.tril, np.triu])
def test_half_a_matrix_padded_with_zeros(half, read):
    text = lines(HEAD + named(half(COSTS).tolist()))
    problem, notes = read(text)
    assert problem.costs.matrix().tolist() == ROWS
    assert "--no-road 0" in notes
    problem, notes = read(text, no_road=0)
    assert (problem.costs.matrix().tolist(), notes) == (ROWS, "")
    problem, notes = read(text, no_road="inf")
    assert (problem.costs.matrix().tolist(), notes) == (half(COSTS).tolist(), "")


def test_a_zero_gets_a_note_unless_it_is_evidently_meant(read):
    text = lines(without(GAPS, 0))
    assert "--no-road 0" in read(text)[1]
    assert read(text, no_road=0)[0].costs.matrix().tolist() == without(GAPS, math.inf)
    twins = COSTS[np.ix_([0, 0, 1, 2, 3], [0, 0, 1, 2, 3])]
    free_return = COSTS * (np.arange(6) > 0)
    for matrix in (twins, free_return, np.pad(COSTS, (0, 1))):
        problem, notes = read(lines(matrix.tolist()))
        assert (problem.costs.matrix().tolist(), notes) == (matrix.tolist(), "")


TABLES_OF_POINTS = {
    "count": ([[6], *POINTS], NUMBERS),
    "count and end mark": ([[6], *POINTS, ["EOF"]], NUMBERS),
    "count and numbers": ([[6], *named(POINTS, FROM_ZERO)], FROM_ZERO),
    "count and names": ([[6], *named(POINTS)], NAMES),
    "count and headings": ([[6], ["x", "y"], *POINTS], NUMBERS),
    "names with spaces": (named(POINTS, SPACED), SPACED),
    "names with spaces under headings": ([["name", "x", "y"], *named(POINTS, SPACED)], SPACED),
    "R's write.table": ([quoted("xy"), *named(POINTS, quoted(NUMBERS))], NUMBERS),
    "R's own headings": ([quoted(["V1", "V2"]), *named(POINTS, quoted(NUMBERS))], NUMBERS),
    "R's own headings alone": ([quoted(["V1", "V2"]), *POINTS], NUMBERS),
    "R's write.table with names": (
        [quoted(["name", "x", "y"]), *named(named(POINTS, quoted(NAMES)), quoted(NUMBERS))],
        NAMES,
    ),
    "east and north": ([["who", "east", "north"], *named(POINTS)], NAMES),
    "a heading over two lines": (
        [["name", "x", "y", '"notes\n"', "load"], *([*row, '"a"', 1] for row in named(POINTS))],
        NAMES,
    ),
}


@pytest.mark.parametrize("layout", TABLES_OF_POINTS)
@pytest.mark.parametrize("separator", [",", ", ", ";", "\t", " ", "   "])
def test_layouts_of_points(layout, separator, read):
    rows, ids = TABLES_OF_POINTS[layout]
    problem, notes = read(lines(rows, separator))
    assert (problem.ids, problem.costs.coordinates().tolist(), notes) == (ids, POINTS, "")


@pytest.mark.parametrize("columns", [None, ["x", "y"]])
@pytest.mark.parametrize("write", [pd.DataFrame.to_csv, pd.DataFrame.to_string])
@pytest.mark.parametrize("points", [POINTS, DECIMALS])
def test_points_as_pandas_writes_them(columns, write, points, read):
    problem, notes = read(write(pd.DataFrame(points, columns=columns)))
    assert (problem.ids, problem.costs.coordinates().tolist(), notes) == (FROM_ZERO, points, "")


def test_named_points_as_pandas_writes_them(read):
    for index in (True, False):
        problem, notes = read(pd.DataFrame(named(POINTS)).to_csv(index=index))
        assert (problem.ids, problem.costs.coordinates().tolist(), notes) == (NAMES, POINTS, "")


def test_headings_that_hold_spaces(read):
    text = "STOP NO.  XCOORD.  YCOORD.  DUE DATE\n" + lines(
        [[*r, 9] for r in named(POINTS, NUMBERS)], "  "
    )
    assert read(text)[0].costs.coordinates().tolist() == POINTS
    with pytest.raises(pyaco.InputError, match="--columns x=2,y=3"):
        read(text.replace("  ", " "))
    assert (
        read(text.replace("  ", " "), columns="x=2,y=3")[0].costs.coordinates().tolist() == POINTS
    )


@pytest.mark.parametrize(
    "headings",
    [
        ["Ort", "Breitengrad", "Längengrad"],
        ["nombre", "Latitud", "Longitud"],
        ["name", '"Latitude\n(deg)"', '"Longitude\n(deg)"'],
    ],
)
def test_other_headings_for_the_globe(headings, read):
    problem, notes = read(lines([headings, *named(PLACES)]))
    assert (problem.ids, problem.costs.metric, notes) == (NAMES, "sphere", "")
    assert problem.costs.coordinates().tolist() == PLACES


@pytest.mark.parametrize(
    ("rows", "ids"),
    [
        ([["from", "to", "km"], *NAMED_PAIRS], NAMES),
        ([["Origin ID", "Destination ID", "Distance (km)"], *NAMED_PAIRS], NAMES),
        ([["source", "target", "weight", "lanes"], *([*pair, 2] for pair in PAIRS)], FROM_ZERO),
        ([["", "from", "to", "km"], *named(NAMED_PAIRS, range(15))], NAMES),
        (
            [["from", "to", "km"], *((a, b, ROWS[a][b]) for a in range(6) for b in range(6))],
            FROM_ZERO,
        ),
        ([[6, 15], *PAIRS], FROM_ZERO),
        (NAMED_PAIRS, NAMES),
        (
            [
                [{"Mill": "é" if b == "Forge" else "e\u0301"}.get(a, a), b, cost]
                for a, b, cost in NAMED_PAIRS
            ],
            ("é", *NAMES[1:]),
        ),
    ],
    ids=range(8),
)
def test_lists_of_pairs(rows, ids, read):
    for separator in [",", ";", "\t", *([" "] if len(rows[0]) == 2 or rows is NAMED_PAIRS else [])]:
        problem, notes = read(lines(rows, separator))
        assert (problem.ids, problem.costs.matrix().tolist(), notes) == (ids, ROWS, ""), separator


def test_roads_that_are_listed_one_way(read):
    back = [(b, a, cost) for a, b, cost in PAIRS]
    mostly_both, notes = read(lines([["from", "to", "km"], *PAIRS, *back[1:]]))
    assert (mostly_both.costs.cost(0, 1), mostly_both.costs.cost(1, 0)) == (95, math.inf)
    assert "taken as one-way" in notes
    mostly_one, notes = read(lines([["from", "to", "km"], *PAIRS, (1, 0, 7)]))
    assert (mostly_one.costs.cost(1, 0), mostly_one.costs.cost(2, 0)) == (7, 81)
    assert "--as pairs" in notes
    sparse, notes = read(lines([["from", "to", "km"], *PAIRS[:-1]]))
    assert (sparse.costs.matrix().tolist(), notes) == (without([(4, 5)], math.inf), "")


IN_SPACE = [[*point, 10 * k] for k, point in enumerate(POINTS)]
SQUARE = [[k + 1, *point, k + 3] for k, point in enumerate(POINTS[:4])]
# The text, the option that its note or refusal must name, and the numbers that this then gives.
NOTED = {
    "degrees": (lines(named(PLACES)), "--columns lat=2,lon=3", PLACES),
    "height": (lines([["x", "y", "z"], *IN_SPACE]), "--columns z=z", IN_SPACE),
    "plane": (lines([["x", "y", "z"], *IN_SPACE]), "--columns x=x,y=y", POINTS),
    "size of the map": (lines([[100, 100], *DECIMALS], " "), "--skip-lines 1", DECIMALS),
    "a corner": (lines([[100, 100], *DECIMALS]), "--as points", [[100, 100], *DECIMALS]),
    "shape": (lines([[6, 2], *POINTS]), "--skip-lines 1", POINTS),
    "pandas": (lines([[0, 1], *DECIMALS]), "--columns x=0,y=1", DECIMALS),
    "title with a number": ("n = 6\n" + lines(POINTS, " "), "--skip-lines 1", POINTS),
    "numbered headings": (lines([[1, 2], *DECIMALS]), "--skip-lines 1", DECIMALS),
    "filler": (lines(padded(LOWER, 9999)), "--no-road 9999", ROWS),
    "title": ("Our round\n" + lines(POINTS), "--skip-lines 1", POINTS),
    "first name": (lines(named(POINTS, ["Old Mill", *NAMES[1:]]), " "), "--as points", POINTS),
    "repeat": (lines([["name", "x", "y"], *named(POINTS, "abcdea")]), "id=none", POINTS),
    "row above": (
        lines([["a", 1, 2], ["name", "x", "y"], *named(POINTS)]),
        "--skip-lines 1",
        POINTS,
    ),
    "diagonal": (lines((COSTS + np.tri(6, dtype=int) * range(6)).tolist()), "--as matrix", None),
}
REFUSED = {
    "pandas": (lines([[0, 1], *POINTS]), "--skip-lines 1", POINTS),
    "headings": (lines([["a", "b", "c"], *named(PLACES)]), "--columns lat=2,lon=3", PLACES),
    "square": (lines([["nr", "e", "n", "load"], *SQUARE]), "--columns x=2,y=3", POINTS[:4]),
    "bare square": (lines(SQUARE), "--columns x=2,y=3", POINTS[:4]),
    "two labels": (lines(named(named(POINTS), ["Low Vale"] * 6), "\t"), "--columns", None),
    "one cell": (
        lines([["name", "where"], *named([[f'"{a}, {b}"'] for a, b in PLACES])]),
        "--columns lat=where,lon=where",
        PLACES,
    ),
    "well-known text": (
        lines([["WKT", "name"], *([f"POINT ({b} {a})", "n"] for a, b in PLACES)]).replace(
            "name", "kind"
        ),
        "lon=WKT,lat=WKT",
        PLACES,
    ),
    "both kinds": (
        lines([["x", "y", "lat", "lon"], *(a + b for a, b in zip(POINTS, PLACES, strict=True))]),
        "--columns lat=lat,lon=lon",
        PLACES,
    ),
    "numbered pairs": (lines(PAIRS, " "), "--as pairs", ROWS),
    "two costs": (
        lines([["from", "to", "km", "min"], *([*p, 1] for p in PAIRS)]),
        "--columns cost=km",
        ROWS,
    ),
    "two cities": ("0,5\n5,0\n", "--as matrix", [[0, 5], [5, 0]]),
    "wrong count": (lines([[7], *POINTS]), "--skip-lines 1", POINTS),
    "number in a name": (lines(named(POINTS, [*NAMES[:5], "Pier 39"]), " "), "--as points", POINTS),
}


def settled(read, text, option):
    flag, value = shlex.split(option if option.startswith("--") else f"--columns {option}")
    name = flag.removeprefix("--").replace("-", "_")
    problem, notes = read(text, **{name: int(value) if name == "skip_lines" else value})
    assert not notes
    costs = problem.costs
    return (costs.matrix() if costs.metric is None else costs.coordinates()).tolist()


@pytest.mark.parametrize("case", NOTED)
def test_a_note_names_the_option_that_settles_it(case, read):
    text, option, numbers = NOTED[case]
    assert option in read(text)[1]
    assert settled(read, text, option) == (numbers or (COSTS + np.tri(6, k=-1) * range(6)).tolist())


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_names_the_option_that_settles_it(case, read):
    text, option, numbers = REFUSED[case]
    with pytest.raises(pyaco.InputError) as refusal:
        read(text)
    assert all(word in str(refusal.value) for word in option.split())
    assert settled(read, text, option if numbers else "id=2,x=3,y=4") == (numbers or POINTS)


def test_a_stop_that_looks_like_a_comment(read):
    names = (*NAMES[:2], "# 4 Abbey", *NAMES[3:])
    text = lines([["name", "x", "y"], *named(POINTS, names)])
    problem, notes = read(text)
    assert problem.size == 5
    assert "line 4" in notes
    assert "--columns id=1" in notes
    assert read(text, columns="id=1")[0].ids == names
    assert read(text.replace("# 4 Abbey", '"# 4 Abbey"'))[0].ids == names


def test_repeated_names_are_told_apart(read):
    problem, _ = read(
        lines([["name", "x", "y"], *named(POINTS, ["a", "a", "a (2)", "b", "a", "c"])])
    )
    assert problem.ids == ("a", "a (3)", "a (2)", "b", "a (4)", "c")


def test_a_guessed_encoding_gets_a_note_where_it_shows(read):
    names = ("Мельница", "Кузница", "Аббатство", "Причал", "Усадьба", "Болото")
    data = lines([["name", "x", "y"], *named(POINTS, names)]).encode("cp1251")
    assert "--encoding" in read(data)[1]
    problem, notes = read(data, encoding="cp1251")
    assert (problem.ids, notes) == (names, "")
    western, notes = read("Zürich,1,2\nSão Paulo,3,4\n".encode("cp1252"))
    assert ("Windows-1252" in western.description, notes) == (True, "")
    assert "--encoding" in read("Łódź,1,2\nKraków,3,4\n".encode("cp1250"))[1]
    with pytest.raises(pyaco.InputError, match="--encoding"):
        read(lines([["Имя", "Широта", "Долгота"], *named(PLACES)]).encode("cp1251"))


def test_the_description_says_what_was_read(read):
    text = lines([["Monday"], ["name", "lat", "lon", "parcels"], *([*r, 1] for r in named(PLACES))])
    problem, notes = read(text)
    assert (problem.description, notes) == (
        "6 stops; latitude from `lat`, longitude from `lon`, ids from `name`; ignored: `parcels`; "
        "skipped as a title: line 1",
        "",
    )


def test_columns_by_heading_or_number(read):
    text = lines(
        [["Nr", "Ort", "Länge, Grad", "Breite"], *named(named(r[::-1] for r in PLACES), NUMBERS)],
        ";",
    )
    for columns in (
        "lat=breite,lon=Länge, Grad,id=Ort",
        {"lat": 4, "lon": 3, "id": 2},
        "lat=4,lon=3",
    ):
        problem, notes = read(text, columns=columns)
        assert (problem.ids, problem.costs.coordinates().tolist(), notes) == (NAMES, PLACES, "")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (lines(POINTS), {"as": "graph"}, "--as takes points, matrix or pairs"),
        (lines(POINTS), {"as_": "matrix"}, "--as matrix takes a square table"),
        (lines(POINTS), {"columns": "lat"}, "ROLE=COLUMN"),
        (lines(POINTS), {"columns": "height=1"}, "no role 'height'"),
        (lines(POINTS), {"columns": "x=1,lat=2"}, "not x, lat together"),
        (lines(POINTS), {"columns": "x=1,y=7"}, "names '7', but the table has 2 columns"),
        (
            "a,b\n" + lines(POINTS),
            {"columns": "x=a,y=c"},
            r"names 'c', but the table has \['a', 'b'\]",
        ),
        (lines(POINTS), {"columns": "x=1,y=2", "as_": "pairs"}, "does not fit --as pairs"),
        (lines(POINTS), {"no_road": 0}, "--no-road does not apply to points"),
        (lines(POINTS), {"sheet": "Stops"}, "--sheet does not apply"),
        (lines(POINTS), {"encoding": "klingon"}, "--encoding takes a name"),
        (lines(POINTS), {"encoding": "hex"}, "--encoding takes a name"),
        ("é," + lines(POINTS), {"encoding": "ascii"}, "not text in ascii"),
        (lines(POINTS), {"skip_lines": -1}, "--skip-lines takes a number"),
        (lines(POINTS), {"sheets": 1}, "no option 'sheets'"),
        ('name,x,y\n"a,1,2\nb,3,4\n"c",5,6\nd,7,8', {}, "line 2: a quotation mark stays open"),
        (lines([*LOWER[:3], LOWER[3][1:], *LOWER[4:]]), {}, "line 4: there are 3 costs where"),
        (lines(named(UPPER)[:-2]), {}, "cut off"),
        (lines(named(BELOW)[1:]), {}, "one stop more than it names"),
        (lines([NAMES[::-1], *named(LOWER)]), {}, "not in the order"),
        (
            lines([["from", "to", "km"], *PAIRS, (0, 1, 7)]),
            {},
            "line 17: .* another cost in line 2",
        ),
        (lines([*NAMED_PAIRS, ("MILL", "Moor", 46)]), {}, "may be one stop"),
    ],
    ids=range(22),
)
def test_refuses_bad_options_and_damaged_layouts(text, options, cause, read):
    with pytest.raises(pyaco.InputError, match=cause):
        read(text, **options)


@settings(max_examples=150)
@given(
    st.integers(4, 9).flatmap(
        lambda n: st.lists(
            st.lists(
                st.integers(1, 12) | st.integers(1, 10**15) | st.none(), min_size=n, max_size=n
            ),
            min_size=n,
            max_size=n,
        )
    ),
    st.booleans(),
    st.booleans(),
    st.sampled_from(["", "NA", "inf"]),
)
def test_no_whole_matrix_is_taken_for_another_layout(tmp_path_factory, rows, top, side, mark):
    size = len(rows)
    for k in range(size):
        # A ring of roads, so that there is a tour.
        rows[k][k], rows[k][k - 1] = 0, rows[k][k - 1] or 5
    names = [f"s{k}" for k in range(size)]
    cells = [[mark if cost is None else cost for cost in row] for row in rows]
    cells = named(cells, names) if side else cells
    path = tmp_path_factory.getbasetemp() / "matrix.csv"
    path.write_text(lines([[""] * side + names] * top + cells))
    expected = [[math.inf if cost is None else cost for cost in row] for row in rows]
    assert pyaco.read(path).costs.matrix().tolist() == expected


def test_the_tables_in_the_docs_are_read_without_a_note(read):
    page = (Path(__file__).parents[4] / "docs/planners/tables.md").read_text("utf-8")
    found = [read(table) for table in re.findall(r"```csv\n(.*?)```", page, re.DOTALL)]
    assert [(problem.size, notes) for problem, notes in found] == [(2, ""), *[(3, "")] * 3]

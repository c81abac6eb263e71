"""Workbooks as people keep them."""

import datetime
import io
import re

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference

from pyaco import InputError
from pyaco.io.tables.workbook import Workbook
from tests.io.problems.formats.test_formats import ENTITIES, STOPS, members, workbook, zipped
from tests.io.villages import COSTS, NAMES, POINTS, named


def edited(rows, edit):
    book = openpyxl.load_workbook(io.BytesIO(workbook(S=rows)))
    edit(book["S"])
    book.save(file := io.BytesIO())
    return file.getvalue()


def replaced(data, *pairs):
    files = members(data)
    for old, new in pairs:
        assert any(old in content for content in files.values())
        files = {name: content.replace(old, new) for name, content in files.items()}
    return zipped(files)


def formatted(code, area):
    def edit(sheet):
        for row in sheet[area]:
            for cell in row:
                cell.number_format = code

    return edit


def chart_first(sheet):
    chart = BarChart()
    chart.add_data(Reference(sheet, 2, 1, 2, 7))
    sheet.parent.create_chartsheet("Chart", 0).add_chart(chart)


ORDINARY = {
    "a formula in an unused column": workbook(S=[[*row, "=B2*2"] for row in STOPS]),
    "formulas filled down": workbook(S=[[*STOPS[0], "sum"], *STOPS[1:], [None] * 3 + ["=B9"]]),
    "a format in the last row": edited(STOPS, formatted("0.0", "A1048576:A1048576")),
    "a unit in the format": edited(STOPS, formatted('0 "m"', "B2:C7")),
    "a chart's tab": edited(STOPS, chart_first),
    "an empty style": replaced(workbook(S=STOPS), (b"</fills>", b"<fill/></fills>")),
    "strict": replaced(
        workbook(S=STOPS),
        (
            b"schemas.openxmlformats.org/spreadsheetml/2006/main",
            b"purl.oclc.org/ooxml/spreadsheetml/main",
        ),
        (
            b"schemas.openxmlformats.org/officeDocument/2006/relationships",
            b"purl.oclc.org/ooxml/officeDocument/relationships",
        ),
    ),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_what_holds_no_stop_makes_no_difference(kind, read):
    problem, notes = read(ORDINARY[kind])
    assert (problem.ids, problem.costs.coordinates().tolist(), notes) == (NAMES, POINTS, "")


def test_no_sheet_escapes_the_check_for_entities_by_lying_among_the_pictures(read):
    edits = (
        (b"worksheets/sheet1", b"media/sheet1"),
        (b"<worksheet", ENTITIES.encode() + b"<worksheet"),
    )
    files = members(replaced(workbook(S=STOPS), *edits))
    files["xl/media/sheet1.xml"] = files.pop("xl/worksheets/sheet1.xml")
    with pytest.raises(InputError, match="damaged"):
        read(zipped(files))


def test_a_sheets_number_is_that_of_its_tab(read):
    assert read(ORDINARY["a chart's tab"], sheet=2)[1] == ""
    assert "tab 1 is a chart" in read(ORDINARY["a chart's tab"], sheet=1)[1]


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([*STOPS, ['="a"', 1, 2]], "A8"),
        ([["", "a", "b"], ["a", 0, "=1+1"], ["b", 2, 0]], "C2"),
        ([["from", "to", "Fahrt", "line"], ["a", "b", "=1+1", 7], ["b", "c", "=1", 8]], "C2"),
    ],
)
def test_a_formula_without_a_result_is_refused_wherever_it_is_used(rows, cell, read):
    with pytest.raises(InputError, match=f"formula in {cell} has no stored result"):
        read(workbook(S=rows))


@pytest.mark.parametrize("code", ["h:mm", "[h]:mm:ss", "mm:ss", "[mm]:ss", "[$-409]h:mm AM/PM"])
def test_time_cells_count_in_seconds_also_past_a_day(code, read):
    rows = [[None, *NAMES], *named((COSTS / 48).tolist())]
    problem, notes = read(edited(rows, formatted(code, "B2:G7")))
    assert (problem.costs.matrix().tolist(), notes) == ((COSTS * 1800).tolist(), "")


def test_a_date_is_no_cost(read):
    with pytest.raises(InputError, match=r"2020-05-01.* is not a number"):
        read(workbook(S=[["from", "to", "time"], ["a", "b", datetime.date(2020, 5, 1)]]))


@pytest.mark.parametrize(
    ("code", "shown"), [("00000", "01067"), ("000\\-00", "010-67"), ("0", 1067)]
)
def test_an_id_is_as_the_sheet_shows_it(code, shown, read):
    problem, _ = read(edited([["id", "x", "y"], [1067, 1, 2]], formatted(code, "A2:A2")))
    assert problem.ids == (shown,)
    assert problem.find_city(1067 if code == "00000" else shown) == shown


def test_a_name_is_as_the_sheet_shows_it(read):
    data = replaced(workbook(S=STOPS), (b"Mill", b"Old_x000D_\nMill"), (b"Moor", b"_x005F_x000D_"))
    assert read(data)[0].ids[::5] == ("Old Mill", "_x000D_")


def test_hidden_rows_count_with_a_note(read):
    data = edited(STOPS, lambda sheet: sheet.row_dimensions.group(3, 4, hidden=True))
    problem, notes = read(data, columns="x=x,y=y")
    assert (problem.ids, "2 hidden rows (the first is row 3)" in notes) == (NAMES, True)
    assert read(data, as_="points")[1] == ""


def with_rows(header, row, count):
    """Quicker than openpyxl. `row` gives the numbers of each."""
    files, path = members(workbook(S=[header])), "xl/worksheets/sheet1.xml"
    rows = "".join(
        f"<row><c><v>{'</v></c><c><v>'.join(map(str, row(k)))}</v></c></row>" for k in range(count)
    )
    return zipped(files | {path: re.sub(b"(?=</sheetData>)", rows.encode(), files[path])})


@pytest.mark.parametrize(
    ("header", "row", "count", "most_read"),
    [
        (["x", "y"], lambda k: (k, 1), 250_001, 300),
        (["from", "to", "km"], lambda k: (k, k + 1, 5), 20_000, 5_500),
    ],
)
def test_reading_stops_at_the_limit(header, row, count, most_read, read, monkeypatch):
    numbers, rows = [], Workbook.rows
    monkeypatch.setattr(
        Workbook, "rows", lambda *given: (numbers.append(x.number) or x for x in rows(*given))
    )
    with pytest.raises(InputError, match="too many cities"):
        read(with_rows(header, row, count))
    assert 0 < len(numbers) < most_read


def test_the_limit_itself_is_read(read, monkeypatch):
    monkeypatch.setattr("pyaco._core.MAX_CITIES", 300)
    assert read(with_rows(["x", "y"], lambda k: (k, 1), 300))[0].size == 300
    with pytest.raises(InputError, match="too many cities"):
        read(with_rows(["x", "y"], lambda k: (k, 1), 301))

import csv
import io
import shutil
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyaco import InputError, Settings, load_experiment
from pyaco.study.folder import FolderWriter, locked, saved_rows
from pyaco.study.rows import Row
from pyaco.study.runs_csv import HEADER, csv_lines, read_rows


def row(seed, **values):
    made = Row(
        instance="stops",
        settings=Settings(seed=seed, frequency=50, environments=2, vary="cities"),
        offline_performance=1000 / 3 + seed,
        best_before_change=300.5,
        migrations=7,
        search_seconds=0.25,
        finished_at="2026-01-01T00:00:00+00:00",
        version="0.1.0",
        instance_hash="ab" * 32,
    )
    made = replace(made, **values)
    return replace(made, run_id=made.identity)


ROWS = [row(0), row(1), row(2)]


def add(folder, *rows):
    writer = FolderWriter(folder, saved_rows(folder), "test", {})
    for each in rows:
        writer.add_row(each, b"")
    return writer


def as_a_spreadsheet_saves(data):
    text = io.StringIO()
    for cells in csv.reader(io.StringIO(data.decode())):
        german = [c.replace(".", ",") if c.replace(".", "", 1).isdigit() else c for c in cells]
        csv.writer(text, delimiter=";").writerow([*german, "note"])
    return text.getvalue().replace("false", "FALSCH").encode("utf-8-sig")


def test_a_folder_without_curves_loads(tmp_path):
    add(tmp_path, *reversed(ROWS))
    shutil.rmtree(tmp_path / "curves")
    experiment = load_experiment(tmp_path)
    assert (experiment.name, experiment.rows, experiment.failures) == ("test", ROWS, [])
    assert experiment.curves(ROWS[0]) is None


def test_a_line_torn_anywhere_costs_only_its_run(tmp_path):
    add(tmp_path)
    whole, last = HEADER + csv_lines(ROWS[:2]), csv_lines(ROWS[2:])
    for length in range(len(last) - 1):
        (tmp_path / "runs.csv").write_bytes(whole + last[:length])
        assert read_rows(tmp_path) == ROWS[:2]
    add(tmp_path, ROWS[2])
    assert (tmp_path / "runs.csv").read_bytes() == whole + last
    assert not list(tmp_path.glob("runs.edited*"))


@pytest.mark.parametrize("during_the_sweep", [False, True])
def test_a_table_that_a_spreadsheet_saved_is_continued_and_kept(tmp_path, during_the_sweep):
    writer, table = add(tmp_path, *ROWS[:2]), tmp_path / "runs.csv"
    table.write_bytes(edited := as_a_spreadsheet_saves(table.read_bytes()))
    assert read_rows(tmp_path) == ROWS[:2]
    (writer if during_the_sweep else add(tmp_path)).add_row(ROWS[2], b"")
    assert table.read_bytes() == HEADER + csv_lines(ROWS)
    assert (tmp_path / "runs.edited-1.csv").read_bytes() == edited


@given(st.text("=+-@#'\",; aé7", min_size=1, max_size=8).filter(lambda name: name == name.strip()))
def test_any_name_comes_back_and_is_no_formula(tmp_path_factory, name):
    folder, rows = tmp_path_factory.getbasetemp(), [row(2**64 - 1, instance=name)]
    (folder / "runs.csv").write_bytes(HEADER + csv_lines(rows))
    assert read_rows(folder) == rows
    assert next(csv.reader([csv_lines(rows).decode()]))[0][0] not in "=+-@"


def test_two_instances_with_one_name_are_told_apart(tmp_path):
    add(tmp_path, row(0), row(0, instance_hash="cd" * 32))
    names = [each.instance for each in load_experiment(tmp_path).rows]
    assert names == ["stops (ababab)", "stops (cdcdcd)"]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("runs.csv", "300.5", "#DIV/0!", "line 2: best_before_change cannot be"),
        ("runs.csv", ",seed,", ",sed,", "no column seed"),
        ("runs.csv", ",algorithm,", ",,", "there is no column algorithm"),
        ("runs.csv", ",mmas,", ",,", "algorithm is empty"),
        ("experiment.json", '"format_version": 2', '"format_version": 3', "upgrade pyaco"),
        ("experiment.json", "{", "", "damaged"),
    ],
)
def test_damage_is_named(tmp_path, file, old, new, message):
    add(tmp_path, *ROWS)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        saved_rows(tmp_path)


def test_a_table_of_someone_else_is_left_alone(tmp_path):
    (tmp_path / "runs.csv").write_text("day,km\n")
    with pytest.raises(InputError, match="choose another folder"):
        saved_rows(tmp_path)


def test_the_lock_admits_one_and_leaves_nothing(tmp_path):
    with locked(tmp_path), pytest.raises(InputError, match="another sweep"), locked(tmp_path):
        pass
    assert not list(tmp_path.iterdir())

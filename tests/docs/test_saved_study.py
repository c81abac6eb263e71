"""The study in the docs. Its folders, of formats 1 and 2, must open in every later version."""

import csv
import subprocess
import sys
from pathlib import Path

import pytest

from pyaco import load_experiment

ROOT = Path(__file__).parents[2]
STUDY = ROOT / "docs/researchers/study"


@pytest.mark.parametrize(
    "name", ["table-2", "figure-7", "figures-4-6", "open-rules", "closest-reading", "merge"]
)
def test_every_row_is_read(name):
    with (STUDY / name / "runs.csv").open(encoding="utf-8-sig", newline="") as file:
        written = {row["run_id"]: float(row["offline_performance"]) for row in csv.DictReader(file)}
    rows = load_experiment(STUDY / name).rows
    assert written
    assert {row.run_id: row.offline_performance for row in rows} == written


def test_the_manuals_tables_follow_from_the_rows(tmp_path):
    command = [sys.executable, "-X", "utf8", "-m", "benchmarks.colonies.reproduction"]
    printed = subprocess.check_output([*command, "--figures", tmp_path], cwd=ROOT, encoding="utf-8")
    tables = [part.strip() for part in printed.split("\n\n") if part.startswith("|")]
    page = (ROOT / "docs/researchers/reproduction.md").read_text("utf-8")
    assert [table in page for table in tables] == [True, True]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["gains.png", "merge.png"]

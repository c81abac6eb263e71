"""The study in the docs, whose folders are of format 1 and must open in every later version."""

import csv
from pathlib import Path

import pytest

from pyaco import load_experiment

STUDY = Path(__file__).parents[2] / "docs" / "study"


@pytest.mark.parametrize("name", ["table-2", "figure-7", "figures-4-6", "other-environments"])
def test_every_row_is_read(name):
    with (STUDY / name / "runs.csv").open(encoding="utf-8-sig", newline="") as file:
        written = {row["run_id"]: float(row["offline_performance"]) for row in csv.DictReader(file)}
    rows = load_experiment(STUDY / name).rows
    assert written
    assert {row.run_id: row.offline_performance for row in rows} == written

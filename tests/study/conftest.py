import shutil
from pathlib import Path

import pytest

import pyaco

PLAN = """
instance = "start.tsp"
changes = "changes.jsonl"
mu = [2, 4]
topology = ["pir", "compl", "links.txt"]
frequency = 60
diversity_every = 10
runs = 8
"""


@pytest.fixture(scope="package")
def study(tmp_path_factory):
    """A folder with a plan of 48 runs, which needs three other files."""
    folder = tmp_path_factory.mktemp("study")
    cities = pyaco.Problem.from_coordinates([(i * 37 % 101, i * i % 89) for i in range(50)])
    pyaco.Scenario.generate(cities, magnitude=0.2, environments=3, seed=1).write(folder)
    (folder / "links.txt").write_text("0 1\n")
    (folder / "plan.toml").write_text(PLAN)
    return folder


@pytest.fixture(scope="package")
def undisturbed(study, tmp_path_factory):
    return pyaco.experiment(study / "plan.toml", tmp_path_factory.mktemp("undisturbed"), workers=2)


@pytest.fixture
def finished(undisturbed, tmp_path):
    """A copy of the undisturbed sweep's folder."""
    return Path(shutil.copytree(undisturbed.folder, tmp_path / "finished"))

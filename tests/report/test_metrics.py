"""Offline error, robustness and λ-branching in reports."""

import csv
import re
from pathlib import Path
from statistics import fmean

import pytest

import pyaco
from pyaco import InputError, Problem, Scenario
from pyaco.report import plot_branching, plot_mean_branching, write_report

# So few that the solver proves its tours, and so few ants that they do not find them.
CITIES = Problem.from_coordinates([(i * 37 % 101, i * i % 89) for i in range(9)], name="my stops")
WEAK = {"mu": 2, "ants": 1, "beta": 0, "frequency": 4}


@pytest.fixture(autouse=True)
def scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = Scenario.generate(CITIES, magnitude=0.3, environments=3, seed=0)
    scenario.write("files")
    return scenario


def optimum(scenario):
    solutions = [pyaco.solve(problem) for problem, _ in scenario.environments()]
    assert all(each.optimal for each in solutions)
    return fmean(each.length for each in solutions)


def records(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_run_shows_its_metrics(scenario, ax):
    result = pyaco.run(CITIES, magnitude=0.3, environments=3, diversity_every=2, **WEAK)
    result.save("run.json")
    with pytest.raises(InputError, match=r"needs the instance my stops .* --instance"):
        write_report("run.json", offline_error=True, instances=["random:9"])
    with pytest.raises(InputError, match="add --offline-error"):
        write_report("run.json", instances=[CITIES])
    page = write_report("run.json", "out", offline_error=True, instances=[CITIES])
    text = " ".join(re.sub(r"<[^>]*>", " ", page.read_text("utf-8")).split())
    assert f"Offline error {result.offline_performance / optimum(scenario) - 1:.2%}" in text
    assert f"Robustness {result.robustness:.4f}" in text
    assert Path("out/figures/branching.png").exists()
    drawn = plot_branching(result, ax=ax).lines[0].get_xydata().tolist()
    assert drawn == [list(point) for point in result.branching]


def test_files_count_only_if_they_are_the_ones_that_were_searched():
    pyaco.run("files/start.tsp", changes="files/changes.jsonl", **WEAK).save("run.json")
    options = {"offline_error": True, "instances": ["files/start.tsp"]}
    assert "Offline error" in write_report("run.json", **options).read_text("utf-8")
    Scenario.generate(CITIES, magnitude=0.3, environments=3, seed=1).write("other")
    Path("other/changes.jsonl").replace("files/changes.jsonl")
    with pytest.raises(InputError, match=r"needs the changes files/changes\.jsonl"):
        write_report("run.json", **options)


def test_an_experiment_compares_algorithms_by_every_metric(scenario, ax):
    plan = {"instance": "files/start.tsp", "changes": "files/changes.jsonl", "diversity_every": 2}
    done = pyaco.experiment(plan | WEAK, "out", algorithm=["mmas", "paco"], runs=3, workers=1)
    write_report("out", offline_error=True, instances=["files/start.tsp"])
    best = optimum(scenario)
    for table, value in {
        "offline-error": lambda row: row.offline_performance / best - 1,
        "robustness": lambda row: row.robustness,
        "mean-branching": lambda row: row.mean_branching,
    }.items():
        found = {x["algorithm"]: float(x["mean"]) for x in records(f"out/tables/{table}.csv")}
        assert found == {
            name: pytest.approx(fmean(value(x) for x in done.rows if x.settings.algorithm == name))
            for name in ("mmas", "paco")
        }
    for subject in ("algorithm", "algorithm-robustness", "algorithm-branching"):
        (pair,) = records(f"out/tables/rank-sum-{subject}.csv")
        assert (pair["first"], pair["second"]) == ("mmas", "paco")
    assert plot_mean_branching(done, ax=ax, algorithm="paco").lines[0].get_ydata().size == 6

    # The lengths are kept, and a damaged copy of them is not believed.
    page = Path("out/report.html").read_bytes()
    assert write_report("out", offline_error=True).read_bytes() == page
    kept = Path("out/best-known.json")
    kept.write_text(re.sub(r"\[\d", "[-1", kept.read_text()))
    with pytest.raises(InputError, match="needs the instance"):
        write_report("out", offline_error=True)

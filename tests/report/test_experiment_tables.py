"""Which runs are pooled, tested against each other and set beside the paper's."""

import csv
import math
from dataclasses import replace

import pytest

import pyaco
from pyaco.model.problem import fingerprint
from pyaco.report.experiment_tables import (
    kruskal_wallis_table,
    means_table,
    published_table,
    rank_sum_table,
    rank_tests,
)
from pyaco.study.comparison import FACTORS, axes_of, cells_of, compared_axes
from pyaco.study.published import INSTANCES, published_performance
from pyaco.study.rows import SETTING_NAMES

HASHES = {name: (digest, cities) for digest, (name, cities) in INSTANCES.items()}
OTHER_CONDITIONS = {
    **{"instance": "other", "changes": "c.jsonl", "vary": "costs", "magnitude": 0.3},
    **{"frequency": 7, "environments": 3},
}
UNNOTICED = {"environment_seed": 1, "diversity_every": 5}
OTHER_STRATEGIES = {
    **{"mu": 2, "topology": "own.txt", "schedule": 7, "ants": 5, "alpha": 2.0, "beta": 2.0},
    **{"rho": 0.1, "candidates": 5, "local_search": True},
    **{"algorithm": "paco", "q0": 0.5, "restart": 9, "on_change": "reset", "on_migrant": "deposit"},
}
OTHERS = OTHER_CONDITIONS | UNNOTICED | OTHER_STRATEGIES


def shown(table):
    rows = (row for block in table.blocks for row in block)
    return [[f"*{entry.text}" if entry.strong else entry.text for entry in row] for row in rows]


def as_published(name="kroA200", **options):
    digest, cities = HASHES[name]
    return {"instance_hash": digest, "frequency": 10 * cities, "environments": 10} | options


def test_every_setting_but_the_seed_tells_cells_apart(runs):
    assert {*FACTORS} == {*OTHERS} == {"instance", *SETTING_NAMES} - {"seed", "strategy"}
    own = [replace(row, strategy_hash="1" * 64) for row in runs([3], strategy="star:Star")]
    assert compared_axes(cells_of(runs([1, 2]) + own)) == ["topology"]
    for name, value in OTHERS.items():
        cells = cells_of(runs([1, 2]) + runs([3], **{name: value}))
        assert sorted(cell.sample() for cell in cells) == [[1, 2], [3]]
        assert axes_of(cells) == [name]
        assert compared_axes(cells) == ([name] if name in OTHER_STRATEGIES else [])


def test_strategies_on_other_environments_are_not_compared(runs):
    rows = runs([1], topology="pir") + runs([2], topology="ring", environment_seed=1)
    assert compared_axes(cells_of(rows)) == []


def test_a_frequency_that_follows_the_instance_is_no_axis(runs):
    rows = runs([1], "a", frequency=10) + runs([1], "b", frequency=20)
    assert axes_of(cells_of(rows)) == ["instance"]
    assert axes_of(cells_of(rows + runs([1], "b", frequency=30))) == ["instance", "frequency"]


def test_the_layout_of_table_2(runs):
    cells = cells_of(
        runs(range(100, 105), topology="compl")
        + runs([100, 101, 102, 103, 109], topology="ring")
        + runs(range(110, 115), topology="pir")
        + runs([200], topology="pir", magnitude=0.5)
        + runs([200, 200], topology="compl", magnitude=0.5)
        + runs([90], topology="pir", mu=16)
    )
    tests = rank_tests(cells, "topology", "offline_performance")
    table = means_table(cells, tests, "offline_performance")
    assert [c.heading for c in table.columns] == ["μ", "topology", "runs", "m = 0.1", "m = 0.5"]
    assert shown(table) == [
        ["4", "pir", "5 / 1", "† 112.000 ± 1.581", "*200.000"],
        ["4", "ring", "5", "103.000 ± 3.536", "–"],
        ["4", "compl", "5 / 2", "*102.000 ± 1.581", "*200.000 ± 0.000"],
        ["16", "pir", "1", "90.0000", "–"],
    ]
    assert table.records[0]["deviation"] == math.sqrt(2.5)
    assert [row[-3:] for row in shown(kruskal_wallis_table(tests, axes_of(cells)))] == [
        ["*different", "compl", "ring, compl < pir"],
        ["too few runs", "pir, compl", "too few runs"],
    ]
    pairs = rank_sum_table(tests, axes_of(cells))
    assert shown(pairs)[0][2:] == [
        "pir",
        "ring",
        "25",
        "0.0079",
        "0.0238",
        "0.00",
        "*ring is lower",
    ]
    first = pairs.records[0]
    assert (first["first"], first["second"], first["verdict"]) == ("pir", "ring", "higher")
    assert first["corrected_p"] == pytest.approx(6 / 252, rel=1e-12)


def test_the_published_value_needs_the_papers_instance_and_settings(runs):
    def value(**options):
        return published_performance(runs([1], **as_published(topology="pir") | options)[0])

    assert value() == value(instance="renamed") == value(**UNNOTICED) == 30846.32
    assert value(instance="kroA200", instance_hash="a" * 64) is None
    for name, other in (OTHER_CONDITIONS | OTHER_STRATEGIES).items():
        assert name == "instance" or value(**{name: other}) is None, name


def test_ours_stands_beside_the_published_value(runs):
    cells = cells_of(runs([30000, 30100], **as_published(topology="pir")) + runs([1], "zoo"))
    table = published_table(cells)
    assert shown(table)[0][-3:] == ["30,050.0 ± 70.7", "30,846.32", "−2.6%"]
    assert [each["relative_difference"] for each in table.records] == [30050 / 30846.32 - 1]
    assert "Mavrovouniotis" in table.note
    mean = means_table(cells, [], "offline_performance").blocks[0][0][-1]
    assert mean.aside == "paper 30,846.3 (−2.6%)"
    assert published_table(cells[1:]) is None


def test_the_published_table_and_fingerprints_match_their_sources(runs, shared_data):
    for name, (digest, cities) in HASHES.items():
        problem = pyaco.read(shared_data / "tsplib" / f"{name}.tsp")
        assert (fingerprint(problem), problem.size) == (digest, cities)
    _, *lines = csv.reader((shared_data / "published-offline-performance.csv").read_text().split())
    assert len(lines) == 144
    for name, magnitude, mu, topology, mean in lines:
        options = as_published(name, magnitude=float(magnitude), mu=int(mu), topology=topology)
        assert published_performance(runs([1], **options)[0]) == float(mean)

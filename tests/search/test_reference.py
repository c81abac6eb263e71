"""One colony against another implementation of MMAS, on the same environments."""

import csv
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

import pytest

from pyaco import read, run
from pyaco.search.resources import usable_cores


# The seeds bring the standard error of our mean to about a sixth of the tolerance, or less.
@pytest.mark.parametrize(
    ("scenario", "frequency", "seeds", "tolerance"),
    [
        ("kroA200-m0.1", 100, 60, 0.005),
        ("kroA200-m0.1", 2000, 16, 0.005),
        ("kroA200-m0.5", 100, 60, 0.005),
        ("kroA200-m0.5", 2000, 20, 0.005),
        ("rd400-m0.25", 100, 54, 0.005),
        ("u1060-m0.1", 50, 12, 0.01),
    ],
)
def test_offline_performance(shared_data, scenario, frequency, seeds, tolerance):
    with (shared_data / "reference-results.csv").open() as file:
        means = {
            (row["scenario"], int(row["frequency"])): float(row["mean_offline_performance"])
            for row in csv.DictReader(file)
        }
    folder = shared_data / "scenarios" / scenario
    problem = read(folder / "start.tsp")
    options = {"mu": 1, "frequency": frequency, "changes": folder / "changes.jsonl", "threads": 1}
    with ThreadPoolExecutor(usable_cores()) as pool:
        results = pool.map(lambda seed: run(problem, seed=seed, **options), range(seeds))
        mean = fmean(result.offline_performance for result in results)
    print(f"{scenario}, f = {frequency}: {mean:.0f}, {mean / means[scenario, frequency] - 1:+.2%}")
    assert mean == pytest.approx(means[scenario, frequency], rel=tolerance)

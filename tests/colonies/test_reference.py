"""One colony against another implementation of each algorithm, on the same environments."""

import csv
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

import pytest

from pyaco import read, run
from pyaco.system.cores import usable_cores


def runs_of(data, scenario, frequency, seeds, **options):
    folder = data / "scenarios" / scenario
    problem = read(folder / "start.tsp")
    options |= {"mu": 1, "frequency": frequency, "changes": folder / "changes.jsonl", "threads": 1}
    with ThreadPoolExecutor(usable_cores()) as pool:
        return list(pool.map(lambda seed: run(problem, seed=seed, **options), range(seeds)))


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
    mean = fmean(x.offline_performance for x in runs_of(shared_data, scenario, frequency, seeds))
    print(f"{scenario}, f = {frequency}: {mean:.0f}, {mean / means[scenario, frequency] - 1:+.2%}")
    assert mean == pytest.approx(means[scenario, frequency], rel=tolerance)


@pytest.mark.parametrize("algorithm", ["paco", "eiaco"])
def test_the_other_algorithms(shared_data, algorithm):
    with (shared_data / "reference-algorithms.csv").open() as file:
        (row,) = (row for row in csv.DictReader(file) if row["algorithm"] == algorithm)
    results = runs_of(shared_data, row["scenario"], int(row["frequency"]), 100, algorithm=algorithm)
    mean = fmean(result.offline_performance for result in results)
    robustness = fmean(result.robustness for result in results)
    print(f"{algorithm}: {mean:.0f}, robustness {robustness:.4f}")
    assert mean == pytest.approx(float(row["mean_offline_performance"]), rel=0.006)
    assert robustness == pytest.approx(float(row["mean_robustness"]), abs=0.005)

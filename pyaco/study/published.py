"""Table II of the paper: offline performance, as means of 30 runs."""

import csv
import functools
from dataclasses import replace
from importlib import resources

from pyaco.colonies.settings import Settings, canonical_values
from pyaco.study.rows import Row

CITATION = (
    "M. Mavrovouniotis, C. Li, D. Yazdani and D. Hadjimitsis, “Exchange Strategies for "
    "Multi-Colony Ant Algorithms in Dynamic Environments”"
)

# TSPLIB's problems by their fingerprints, since a file's name proves nothing.
INSTANCES = {
    "ece1b053b5293d66dfc92e01b9086b4b4f83185506a6465b8ec17dab5dfb21a6": ("kroA200", 200),
    "450e3563e3a436ff3aff582b7beee4268cfb01f0660e65b638d0765cb657a062": ("rd400", 400),
    "3e765f4b8f002bc1a52f11fe0aa195da2898821d3373362b80c6ba0ef7447a6d": ("u1060", 1060),
}


def published_performance(row: Row) -> float | None:
    """None unless the instance and all settings are the paper's, whose seeds are not known."""
    if row.instance_hash not in INSTANCES or row.links_hash:
        return None
    name, cities = INSTANCES[row.instance_hash]
    ours = Settings(**canonical_values(row.settings))
    ours = replace(ours, seed=0, environment_seed=0, diversity_every=0)
    # The other settings' defaults are the paper's.
    theirs = Settings(
        magnitude=ours.magnitude,
        mu=ours.mu,
        topology=ours.topology,
        vary="cities",
        frequency=10 * cities,
        environments=10,
    )
    return _table().get((name, ours.magnitude, ours.mu, ours.topology)) if ours == theirs else None


@functools.cache
def _table() -> dict[tuple[object, ...], float]:
    text = resources.files("pyaco.study").joinpath("published.csv").read_text("utf-8")
    _, *lines = csv.reader(text.splitlines())
    return {
        (instance, float(magnitude), int(mu), topology): float(mean)
        for instance, magnitude, mu, topology, mean in lines
    }

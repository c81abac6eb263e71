"""The hashes of TSPLIB's problems.

Each is the `fingerprint` of the cities and costs, so that copies agree whatever their line endings,
spacing, comments and compression.
"""

from importlib import resources
from typing import NamedTuple


class KnownProblem(NamedTuple):
    name: str
    kind: str
    fingerprint: str


def known_problem(name: str) -> KnownProblem | None:
    """The name may be in any letter case."""
    table = resources.files(__package__).joinpath("tsplib_hashes.txt").read_text("ascii")
    problems = (KnownProblem(*line.split()) for line in table.splitlines())
    return next((each for each in problems if each.name.lower() == name.lower()), None)

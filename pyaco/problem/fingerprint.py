"""Tells instances apart by their content, whatever file they came from."""

import hashlib
import json

from pyaco.problem.problem import Problem


def fingerprint(problem: Problem) -> str:
    """The SHA-256 of the ids and the costs. Saved results hold it, so it must never change."""
    costs = problem.costs
    numbers = costs.coordinates()
    if numbers is None:
        numbers = costs.matrix()
    head = json.dumps([costs.metric, costs.symmetric, problem.ids, sorted(costs.overrides())])
    digest = hashlib.sha256(head.encode())
    digest.update(numbers.astype("<f8", order="C", copy=False).data)
    return digest.hexdigest()

"""Random problems, routes and changes."""

import numpy as np
from hypothesis import strategies as st

from pyaco import Change, Problem

KINDS = st.sampled_from(["points", "symmetric", "asymmetric"])
ROUTES = [
    {},
    {"start": 0},
    {"open_path": True},
    {"open_path": True, "start": 0},
    {"end": 1},
    {"start": 0, "end": 1},
]


def random_problem(kind, size, seed):
    values = np.random.default_rng(seed).random((size, size)) * 99
    if kind == "points":
        return Problem.from_coordinates(values[:, :2])
    return Problem.from_matrix(values + values.T if kind == "symmetric" else values)


def random_change(rng, problem, fixed, fresh, visited=()):
    """Cities go, move and come, in any order, and costs change. Fixed ends only move."""
    ids = list(problem.ids)
    drawn = rng.sample(ids, rng.choice([0, 1, len(ids) // 3, len(ids)]))
    remove = [city for city in drawn if city not in visited]
    added = [city for city in remove if city in fixed or rng.random() < 0.3]
    added += [next(fresh) for _ in range(rng.choice([0, 1, 12]))]
    kept = [city for city in ids if city not in remove]
    added = added if kept or added else [next(fresh)]
    rng.shuffle(added)
    after, arcs = kept + added, {}
    for _ in range(rng.choice([0, 5]) if len(after) > 1 else 0):
        arcs[tuple(rng.sample(after, 2))] = rng.choice([None, 0, rng.uniform(0, 200)])
    if problem.costs.metric is None:
        for city in added:
            for other in filter(lambda other, city=city: other != city, after):
                arcs[city, other], arcs[other, city] = rng.uniform(0, 99), rng.uniform(0, 99)
        add = [{"id": city} for city in added]
    else:
        add = [{"id": city, "x": rng.randrange(99), "y": rng.uniform(0, 99)} for city in added]
    if problem.symmetric:
        arcs = {tuple(sorted(arc)): cost for arc, cost in arcs.items()}
    return Change(remove, add, [(*arc, cost) for arc, cost in arcs.items()])

"""Tells a person why a tour has no length."""

from pyaco.errors import RunError
from pyaco.problem.problem import CityId, Problem
from pyaco.search.solving.solution import Solution

_MAX_NAMED = 5


def explain_closed_arcs(
    solution: Solution, problem: Problem, start: CityId | None, end: CityId | None
) -> str:
    count = len(solution.closed_arcs)
    arcs = "a closed arc" if count == 1 else f"{count:,} closed arcs"
    named = [f"{origin} to {to}" for origin, to in solution.closed_arcs[:_MAX_NAMED]]
    listed = ", ".join(named + ["..."] * (count > _MAX_NAMED))
    found = f"the best tour found needs {arcs} ({listed})"
    try:
        if solution.open_path:
            problem.check_passable(path=True, start=start, end=end)
        else:
            problem.check_passable()
    except RunError as obstacle:
        return f"{found}; {obstacle}"
    return found

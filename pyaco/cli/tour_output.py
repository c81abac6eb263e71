"""The file that `solve` and `track` write their tour to."""

from pyaco.errors import RunError
from pyaco.problem.instances import load_instance
from pyaco.problem.io.tours.formats import check_tour_format
from pyaco.problem.problem import Problem
from pyaco.search.output_file import check_not_an_input, check_writable
from pyaco.search.solving.solution import Solution


def load_for_output(instance: str, out: str | None) -> Problem:
    """Read the problem, and refuse now an `out` that would fail after the search.

    `out` may be the initial tour: that is how a search is resumed.
    """
    if out is None:
        return load_instance(instance)
    check_writable(out)
    check_not_an_input(out, instance)
    problem = load_instance(instance)
    check_tour_format(out, problem)
    return problem


def save_tour(solution: Solution, problem: Problem, out: str) -> None:
    try:
        solution.save(out, problem)
    except OSError as error:
        raise RunError(f"cannot write {out}: {error.strerror}") from None

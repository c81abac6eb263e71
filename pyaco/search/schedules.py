"""When a colony sends its best-so-far tour."""

from pyaco.errors import InputError
from pyaco.search.limits import ITERATIONS

_SENDS_PER_ENVIRONMENT = {"short": 100, "long": 10}


def check_schedule(schedule: object) -> str | int:
    """A schedule's name, or its number of iterations."""
    if isinstance(schedule, str):
        name = schedule.strip().lower()
        if name == "automatic" or name in _SENDS_PER_ENVIRONMENT:
            return name
    try:
        number = int(schedule) if isinstance(schedule, str) else schedule
        return int(ITERATIONS.check("schedule", number))
    except ValueError:
        raise InputError(
            f"schedule must be automatic, short, long or {ITERATIONS}, not {schedule!r}"
        ) from None


def interval(schedule: str | int, frequency: int) -> int:
    """Iterations between sends; 0 where a colony sends whenever its ants improve its tour."""
    if isinstance(schedule, int):
        return schedule
    if schedule == "automatic":
        return 0
    return max(1, frequency // _SENDS_PER_ENVIRONMENT[schedule])

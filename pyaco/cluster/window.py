"""How far a worker may run ahead. This decides the speed of a run, never its result."""

from pyaco.search.job import Job

_ROUND_STEPS = 80_000
"""An order and its report cost about as much as this many ant steps."""
_MAX_STEPS = 40_000_000
_MAX_ITERATIONS = 1024
"""These two bound the history that a worker keeps, and the time between its reports."""
_MIN_ITERATIONS = 2
import os

_K = float(os.environ.get("K", 2))
_A = float(os.environ.get("A", 1))
_H = float(os.environ.get("H", 0.5))


class Window:
    """Weighs the cost of more rounds of messages against that of work lost to a migrant.

    With a round that costs c iterations and a migrant every g, a window of w costs c/w + w/2g for
    each iteration, which is least at w = sqrt(2cg). Migrants come in bursts, after a change or a
    discovery, so the time since the last one stands in for g.
    """

    def __init__(self, job: Job, colonies: int, receives: bool) -> None:
        steps = job.settings.ants * job.scenario.start.size
        self._round = _ROUND_STEPS / (steps * colonies)
        self._widest = max(_MIN_ITERATIONS, min(_MAX_ITERATIONS, _MAX_STEPS // steps))
        self._interval = job.interval
        self._receives = receives
        self._disturbed = 0
        self._renewal = 0

    def restart(self, final: int) -> None:
        """After a migrant or a change."""
        self._disturbed = self._renewal = final

    def extend(self, final: int, end: int) -> int | None:
        """The iteration to run to, if it is time to name one."""
        if final < self._renewal:
            return None
        width = self._widest
        if self._receives:
            calm = final - self._disturbed + _A
            width = min(width, max(_MIN_ITERATIONS, int((_K * self._round * calm) ** 0.5)))
        until = final + width
        if self._interval:  # Nothing before the next send can be lost.
            until = min(until + -until % self._interval, final + self._widest)
        until = min(until, end)
        # Renewing early keeps the worker busy while slower ones catch up.
        self._renewal = end if until == end else until - int((until - final) * _H)
        return until

"""How far a worker may run ahead. This decides the speed of a run, never its result."""

from pyaco.search.job import Job

_ROUND_STEPS = 400_000
"""An order and its report cost about as much as this many ant steps, waiting included."""
_MAX_STEPS = 40_000_000
_MAX_ITERATIONS = 1024
"""These two bound the history that a worker keeps, and the time between its reports."""
_MIN_ITERATIONS = 2
_GAP_PER_CALM = 4
_OVERLAP = 0.25
"""The share of a window left when it is renewed, to keep a worker busy while others catch up."""


class Window:
    """Weighs the cost of more rounds of messages against that of work lost to a migrant.

    With a round that costs c iterations and a migrant every g, a window of w costs c/w + w/2g for
    each iteration, which is least at w = sqrt(2cg). Migrants come in bursts, after a change or a
    discovery, so g is taken to be a multiple of the calm since the last one.
    """

    def __init__(self, job: Job, colonies: int, receives: bool) -> None:
        steps = job.settings.ants * job.scenario.start.size
        self._round = _ROUND_STEPS / (steps * max(colonies, 1))
        self._widest = max(_MIN_ITERATIONS, min(_MAX_ITERATIONS, _MAX_STEPS // steps))
        self._interval = job.interval
        self._receives = receives
        self._disturbed = 0
        self._renewal = 0

    def restart(self, final: int) -> None:
        """After a migrant or a change."""
        self._disturbed = self._renewal = final

    def extend(self, final: int, end: int, lag: float) -> int | None:
        """The iteration to run to, if it is time to name one.

        `lag` is the iterations that a colony does while an order and its report travel.
        """
        if final < self._renewal:
            return None
        width = self._widest
        if self._receives:
            gap = _GAP_PER_CALM * (final - self._disturbed) + 1
            best = (2 * (self._round + lag) * gap) ** 0.5 + lag
            width = min(width, max(_MIN_ITERATIONS, int(best)))
        until = final + width
        if self._interval:  # Nothing before the next send can be lost.
            until = min(until + -until % self._interval, final + self._widest)
        until = min(until, end)
        overlap = min(until - final - 1, int((until - final) * _OVERLAP + lag))
        self._renewal = end if until == end else until - overlap
        return until

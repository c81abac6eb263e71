"""How far a worker may run ahead. This decides the speed of a run, never its result."""

from pyaco.cluster.controlling.speeds import Tempo
from pyaco.search.job import Job

_ROUND_STEPS = 100_000
"""An order and its report cost a worker about as much as this many ant steps."""
_LOCAL_ROUND_STEPS = 350_000
"""On one machine, the controller's share and the waits come out of the same cores."""
_MAX_STEPS = 40_000_000
_MAX_ITERATIONS = 1024
"""These two bound the history that a worker keeps, and the time between its reports."""
_MIN_ITERATIONS = 2
_GAP_PER_CALM = 4
_OVERLAP = 0.25
"""The share of a window left when it is renewed, to keep a worker busy while others catch up."""
_PAUSE_SECONDS = 0.15
"""A machine whose CPU is capped or shared stands still for up to about this long."""
_RESERVE_PER_CALM = 0.1


class Window:
    """Weighs the cost of more rounds of messages against that of work lost to a migrant.

    With a round that costs c iterations and a migrant every g, a window of w costs c/w + w/2g for
    each iteration, which is least at w = sqrt(2cg). Migrants come in bursts, after a change or a
    discovery, so g is taken to be a multiple of the calm since the last one.

    Between machines a worker also gets a reserve past its report, to work on while that travels
    or another worker pauses.
    """

    def __init__(self, job: Job, colonies: int, receives: bool, open_run: bool) -> None:
        steps = job.settings.ants * job.scenario.start.size
        self._round = (_ROUND_STEPS if open_run else _LOCAL_ROUND_STEPS) / (
            steps * max(colonies, 1)
        )
        self._widest = max(_MIN_ITERATIONS, min(_MAX_ITERATIONS, _MAX_STEPS // steps))
        self._interval = job.interval
        self._receives = receives
        self._disturbed = 0
        self._renewal = 0

    @property
    def is_costly(self) -> bool:
        """Whether it can be cut short, and renewing it takes more than an iteration does."""
        return self._receives and self._round > 1

    def restart(self, final: int) -> None:
        """After a migrant or a change."""
        self._disturbed = self._renewal = final

    def calm(self, final: int) -> int:
        return final - self._disturbed

    def needs_renewal(self, final: int) -> bool:
        return final >= self._renewal

    def renew(self, final: int, end: int, tempo: Tempo) -> tuple[int, int]:
        """The iterations at which to report and to stop."""
        width, lag = self._widest, tempo.speed * tempo.round_trip
        reserve = tempo.speed * _PAUSE_SECONDS + lag
        if self._receives:
            calm = self.calm(final)
            best = (2 * (self._round + lag) * (_GAP_PER_CALM * calm + 1)) ** 0.5
            reserve = min(reserve, _RESERVE_PER_CALM * calm + lag)
            width = min(width, max(_MIN_ITERATIONS, int(best)))
        due = final + width
        if self._interval:  # Nothing before the next send can be lost.
            due = min(due + -due % self._interval, final + self._widest)
        due = min(due, end)
        until = min(due + int(min(reserve, self._widest)), end)
        self._renewal = end if due == end else due - int((due - final) * _OVERLAP)
        return due, until

"""Which worker is told to run how far. This decides the speed of a run, never its result."""

from pyaco.cluster.controller.exact.frontier import FinalPrefix, Frontier
from pyaco.cluster.controller.membership import Member, WorkerRegistry
from pyaco.cluster.controller.placement import RunSpeed
from pyaco.cluster.protocol.messages import Advance
from pyaco.colonies.job import Job

_ROUND_STEPS = 100_000
"""An order and its report cost a worker about as much as this many ant steps."""
_LOCAL_ROUND_STEPS = 350_000
"""On one machine, the controller's share and the waits come out of the same cores."""
_MAX_STEPS = 40_000_000
_MAX_ITERATIONS = 1024
"""These two bound the history that a worker keeps, and the time between its reports."""
_MIN_ITERATIONS = 2
_GAP_PER_QUIET = 4
_OVERLAP = 0.25
"""The share of a window left when it is renewed, to keep a worker busy while others catch up."""
_PAUSE_SECONDS = 0.15
"""A machine whose CPU is capped or shared stands still for up to about this long."""
_RESERVE_PER_QUIET = 0.1
_TRAILING_QUIET = 1000
_MIN_TRAILING_STEP = 32
_TRAILING_ROUND_TRIP = 0.002


class RunAheadWindow:
    """Weighs the cost of more rounds of messages against that of work lost to a migrant.

    With a round that costs c iterations and a migrant every g, a window of w costs c/w + w/2g for
    each iteration, which is least at w = sqrt(2cg). Migrants come in bursts, after a change or a
    discovery, so g is taken to be a multiple of the quiet iterations since the last one.

    Between machines a worker also gets a reserve past its report, to work on while that travels
    or another worker pauses.
    """

    def __init__(self, job: Job, colonies: int, receives: bool, allows_remote: bool) -> None:
        steps = job.settings.ants * job.scenario.start.size
        self._round = (_ROUND_STEPS if allows_remote else _LOCAL_ROUND_STEPS) / (
            steps * max(colonies, 1)
        )
        self._widest = max(_MIN_ITERATIONS, min(_MAX_ITERATIONS, _MAX_STEPS // steps))
        self._schedule = job.schedule
        self._receives = receives
        self._restarted = 0
        self._renewal = 0

    @property
    def is_costly(self) -> bool:
        """Whether it can be cut short, and renewing it takes more than an iteration does."""
        return self._receives and self._round > 1

    def restart(self, final: int) -> None:
        """After a migrant or a change."""
        self._restarted = self._renewal = final

    def quiet(self, final: int) -> int:
        return final - self._restarted

    def needs_renewal(self, final: int) -> bool:
        return final >= self._renewal

    def renew(self, final: int, end: int, run_speed: RunSpeed) -> tuple[int, int]:
        """The iterations at which to report and to stop."""
        width, lag = self._widest, run_speed.speed * run_speed.round_trip
        reserve = run_speed.speed * _PAUSE_SECONDS + lag
        if self._receives:
            quiet = self.quiet(final)
            best = (2 * (self._round + lag) * (_GAP_PER_QUIET * quiet + 1)) ** 0.5
            reserve = min(reserve, _RESERVE_PER_QUIET * quiet + lag)
            width = min(width, max(_MIN_ITERATIONS, int(best)))
        # Nothing before the next send can be lost.
        due = min(self._schedule.next_send(final + width), final + self._widest, end)
        until = min(due + int(min(reserve, self._widest)), end)
        self._renewal = end if due == end else due - int((due - final) * _OVERLAP)
        return due, until


class Pacing:
    """Guesses that fail cost a weak worker most, and its few colonies seldom find the next migrant.
    So while migrants are frequent it trails: it runs only as far as the others' reports show to be
    clear, in few steps, and they do not wait for it. A migration then takes a second round of
    messages, which pays only between near machines.
    """

    def __init__(
        self, job: Job, registry: WorkerRegistry, frontier: Frontier, allows_remote: bool
    ) -> None:
        self._job, self._registry, self._frontier, self._allows_remote = (
            job,
            registry,
            frontier,
            allows_remote,
        )
        self._windows: dict[Member, RunAheadWindow] = {}
        self._weak: dict[Member, int] = {}
        """With the iteration to which each was last told to trail."""
        self._strong_colonies: list[int] = []

    def open_windows(self, moved: list[Member]) -> None:
        """After their setups."""
        for member in moved:
            receives = self._job.strategy is not None or bool(self._registry.links_into(member))
            self._windows[member] = RunAheadWindow(
                self._job, len(member.colonies), receives, self._allows_remote
            )
            self._windows[member].restart(self._frontier.final)
        self._windows = {member: self._windows[member] for member in self._registry.owners}
        self._find_weak_workers()
        self.extend()

    def restart_window(self, member: Member) -> None:
        """After a migrant or a change."""
        self._windows[member].restart(self._frontier.final)
        if member in self._weak:
            self._weak[member] = self._frontier.final

    def extend(self, after_migration: bool = False) -> None:
        """After the frontier has moved."""
        guess = self._frontier.predict() if after_migration else None
        self._renew(self._frontier.final, guess if guess and guess.accepted else None)

    def advance_trailing(self) -> None:
        """After any report."""
        if not (trailing := self._weak and list(filter(self._is_trailing, self._registry.owners))):
            return
        final, end = self._frontier.final, self._frontier.end
        clear, _, accepted = self._frontier.predict(self._strong_colonies)
        for member in trailing:
            step = clear - max(final, self._weak[member])
            worthwhile = max(_MIN_TRAILING_STEP, self._windows[member].quiet(final) // 2)
            if step >= (1 if accepted or clear == end else worthwhile):
                self._weak[member] = clear
                self._registry.send(member, Advance(final, clear, clear))
        if not accepted and final < clear < min(end, final + _TRAILING_QUIET):
            self._renew(clear, None)

    def _renew(self, clear: int, migration: FinalPrefix | None) -> None:
        """Only those that went back hold up a `migration` that others' reports already show. So
        they report there, and stop there if it is to send them back again.
        """
        registry, final, end = self._registry, self._frontier.final, self._frontier.end
        run_speed = registry.run_speed() if self._allows_remote else RunSpeed()
        predicted, _, accepted = migration or (end, (), ())
        receivers = {receiver for _, receiver, _ in accepted}
        for member in registry.owners:
            window = self._windows[member]
            if window.needs_renewal(clear) and not self._is_trailing(member):
                will_rewind = receivers.issuperset(member.colonies)
                due, until = window.renew(clear, predicted if will_rewind else end, run_speed)
                registry.send(member, Advance(final, min(predicted, due), until))

    def _is_trailing(self, member: Member) -> bool:
        final = self._frontier.final
        return (
            member in self._weak
            and final < self._frontier.end
            and self._windows[member].quiet(final) < _TRAILING_QUIET
        )

    def _find_weak_workers(self) -> None:
        owners = self._registry.owners
        most = max(len(member.colonies) for member in owners)
        weak = [x for x in owners if 2 * len(x.colonies) < most and self._windows[x].is_costly]
        near = self._registry.run_speed().round_trip < _TRAILING_ROUND_TRIP
        if not near or 4 * sum(len(member.colonies) for member in weak) > self._job.mu:
            weak = []
        self._weak = dict.fromkeys(weak, self._frontier.final)
        self._strong_colonies = [c for one in owners if one not in weak for c in one.colonies]

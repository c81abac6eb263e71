"""Which worker is told to run how far. This decides the speed of a run, never its result."""

from pyaco.cluster.controlling.crew import Crew, Member
from pyaco.cluster.controlling.speeds import Tempo
from pyaco.cluster.exact.frontier import Frontier
from pyaco.cluster.exact.planning import Plan
from pyaco.cluster.exact.window import Window
from pyaco.cluster.protocol.messages import Advance
from pyaco.search.job import Job

_TRAILING_CALM = 1000
_MIN_TRAILING_STEP = 32
_TRAILING_ROUND_TRIP = 0.002


class Pacing:
    """Guesses that fail cost a weak worker most, and its few colonies seldom find the next migrant.
    So while migrants are frequent it trails: it runs only as far as the others' reports show to be
    clear, in few steps, and they do not wait for it. A migration then takes a second round of
    messages, which pays only between near machines.
    """

    def __init__(self, job: Job, crew: Crew, frontier: Frontier, open_run: bool) -> None:
        self._job, self._crew, self._frontier, self._open = job, crew, frontier, open_run
        self._windows: dict[Member, Window] = {}
        self._weak: dict[Member, int] = {}
        """With the iteration to which each was last told to trail."""
        self._strong_colonies: list[int] = []

    def enlist(self, moved: list[Member]) -> None:
        """After their setups."""
        for member in moved:
            receives = bool(self._crew.links_into(member))
            self._windows[member] = Window(self._job, len(member.colonies), receives, self._open)
            self._windows[member].restart(self._frontier.final)
        self._windows = {member: self._windows[member] for member in self._crew.holders}
        self._find_the_weak()
        self.extend()

    def disturb(self, member: Member) -> None:
        """After a migrant or a change."""
        self._windows[member].restart(self._frontier.final)
        if member in self._weak:
            self._weak[member] = self._frontier.final

    def extend(self, after_migration: bool = False) -> None:
        """After the frontier has moved."""
        guess = self._frontier.foresee() if after_migration else None
        self._renew(self._frontier.final, guess if guess and guess.pairs else None)

    def trail(self) -> None:
        """After any report."""
        if not (trailing := self._weak and list(filter(self._trails, self._crew.holders))):
            return
        final, end = self._frontier.final, self._frontier.end
        clear, _, pairs = self._frontier.foresee(self._strong_colonies)
        for member in trailing:
            gain = clear - max(final, self._weak[member])
            worthwhile = max(_MIN_TRAILING_STEP, self._windows[member].calm(final) // 2)
            if gain >= (1 if pairs or clear == end else worthwhile):
                self._weak[member] = clear
                self._crew.send(member, Advance(final, clear, clear))
        if not pairs and final < clear < min(end, final + _TRAILING_CALM):
            self._renew(clear, None)

    def _renew(self, clear: int, migration: Plan | None) -> None:
        """Only those that went back hold up a `migration` that others' reports already show. So
        they report there, and stop there if it is to send them back again.
        """
        crew, final, end = self._crew, self._frontier.final, self._frontier.end
        tempo = crew.tempo() if self._open else Tempo()
        foreseen, _, pairs = migration or (end, (), ())
        receivers = {receiver for _, receiver in pairs}
        for member in crew.holders:
            window = self._windows[member]
            if window.needs_renewal(clear) and not self._trails(member):
                doomed = receivers.issuperset(member.colonies)
                due, until = window.renew(clear, foreseen if doomed else end, tempo)
                crew.send(member, Advance(final, min(foreseen, due), until))

    def _trails(self, member: Member) -> bool:
        final = self._frontier.final
        return (
            member in self._weak
            and final < self._frontier.end
            and self._windows[member].calm(final) < _TRAILING_CALM
        )

    def _find_the_weak(self) -> None:
        holders = self._crew.holders
        most = max(len(member.colonies) for member in holders)
        weak = [x for x in holders if 2 * len(x.colonies) < most and self._windows[x].is_costly]
        near = self._crew.tempo().round_trip < _TRAILING_ROUND_TRIP
        if not near or 4 * sum(len(member.colonies) for member in weak) > self._job.mu:
            weak = []
        self._weak = dict.fromkeys(weak, self._frontier.final)
        self._strong_colonies = [c for one in holders if one not in weak for c in one.colonies]

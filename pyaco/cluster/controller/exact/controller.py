"""The controller at exact pace."""

import logging
from collections.abc import Callable
from dataclasses import replace

from pyaco.cluster.controller.base import Controller
from pyaco.cluster.controller.exact.commit import CommitBuffer
from pyaco.cluster.controller.exact.frontier import Frontier
from pyaco.cluster.controller.exact.pacing import Pacing
from pyaco.cluster.controller.exact.replay import AcceptedMigrant, ReplayLog, SnapshotSet, State
from pyaco.cluster.controller.feed import EnvironmentFeed
from pyaco.cluster.controller.membership import Member
from pyaco.cluster.controller.worker_counts import WorkerCounts
from pyaco.cluster.protocol import messages as m
from pyaco.colonies.job import Job
from pyaco.colonies.recorder import Recorder
from pyaco.colonies.result import Result

_log = logging.getLogger(__name__)
_BASE_TICKS = 12


class ExactController(Controller):
    def __init__(
        self, job: Job, feed: EnvironmentFeed, recorder: Recorder, worker_counts: WorkerCounts
    ) -> None:
        super().__init__(job, feed, worker_counts)
        self.commits = CommitBuffer(job, recorder)
        self.on_base: Callable[[], None] | None = None
        """Called when there are new snapshots of all colonies: the time for a checkpoint."""
        self._frontier = Frontier(job, feed.problem)
        self._replay_log = ReplayLog(SnapshotSet(0, 0, feed.problem.costs), job.mu)
        self._carries_tours = job.strategy is not None or job.acceptance.recombines
        """A strategy has no fixed links to subscribe along, and a child is made here."""
        self._pacing = Pacing(job, self.registry, self._frontier, worker_counts.allows_remote)
        self._migrants: dict[int, m.Accept] = {}
        self._repairing = self._base_due = self._new_base = False
        self._resumed_from = 0

    def state(self) -> State:
        """All that is recorded, and all that it takes to go on from there."""
        base, iteration = self._replay_log.base, self.commits.recorded
        return State(
            iteration=iteration,
            seconds=self.commits.seconds,
            environments=self.commits.records(),
            best_so_far=self.commits.best_so_far(),
            base_iteration=base.iteration,
            snapshots=tuple(base.snapshots.items()),
            migrants=tuple(
                AcceptedMigrant(x.iteration, x.colony, x.sender, x.length, x.tour)
                for x in self._replay_log.orders
                if isinstance(x, m.Accept) and x.iteration <= iteration
            ),
            branching=self.commits.branching(),
        )

    def resume(self, state: State) -> None:
        feed, log, frequency = self._feed, self._replay_log, self._job.frequency
        log.base = SnapshotSet(0, state.base_iteration, log.base.costs, dict(state.snapshots))
        orders: list[m.Accept | m.Change] = [
            m.Accept(iteration=at, colony=receiver, sender=sender, length=length, tour=tour)
            for at, receiver, sender, length, tour in state.migrants
        ]
        for number, record in enumerate(state.environments):
            if number:
                feed.conclude(b"")
                edit = feed.advance()
                assert edit
                if number * frequency < state.base_iteration:
                    log.base.costs = feed.problem.costs
                else:
                    orders.append(m.Change(number * frequency, edit.to_bytes()))
            self.commits.replay(feed.problem, record)
        log.orders += sorted(orders, key=lambda x: (x.iteration, isinstance(x, m.Change)))
        self.commits.resume(state.best_so_far, state.branching, state.seconds)
        self._frontier.resume(state, feed.problem)
        self.resumed, self._resumed_from = True, state.iteration
        if state.iteration == self._job.iterations:
            feed.conclude(b"")

    def result(self) -> Result:
        """Call it after the last `state`, which must hold no iteration without its migrations."""
        if last := self._frontier.unanswered:
            self.commits.add(last.improvements, [])
            self.commits.record(last.iteration)
        return replace(self.commits.result(), resumed_from_iteration=self._resumed_from)

    def tick(self) -> None:
        super().tick()
        self._base_due |= self._ticks % _BASE_TICKS == 0

    def _start(self) -> None:
        self.commits.start(self._feed.problem)

    def _request_rebalance(self) -> None:
        self._base_due = True

    def _owes_work(self, member: Member) -> bool:
        return any(map(self._frontier.holds_up, member.colonies))

    def _note(self, member: Member, message: m.Message) -> None:
        if getattr(message, "colony", None) not in member.colonies:
            raise m.ProtocolError(f"a {type(message).__name__} message is about no colony it holds")
        if isinstance(message, m.Report):
            self._frontier.note_report(message)
        elif isinstance(message, m.Counts):
            self.commits.note_counts(message, self._frontier.final)
        elif isinstance(message, m.Snapshot):
            self._new_base |= self._replay_log.note_snapshot(message)
        elif isinstance(message, m.Missing):
            accept = self._migrants.get(message.colony)
            if accept and accept.iteration == message.iteration:
                _log.debug("Worker %s missed a tour of colony %d.", member.name, accept.sender)
                migrant = m.Migrant(accept.iteration, accept.sender, accept.length, accept.tour)
                self.registry.send(member, migrant)
        else:
            raise m.ProtocolError(f"a {type(message).__name__} message is not a worker's to send")

    def _send_setups(self, moved: list[Member]) -> None:
        base = self._replay_log.base
        for member in moved:
            setup = self._setup(member, base.iteration, base.costs, base.snapshots)
            self.registry.send(member, setup, *self._replay_log.orders_for(member.colonies))
        self._pacing.open_windows(moved)

    def _proceed(self) -> None:
        frontier, feed = self._frontier, self._feed
        if self._repairing and all(frontier.tours):
            self._repairing = False
            self.commits.open_environment(feed.problem, frontier.lengths, frontier.tours)
        if not self._repairing and (facts := frontier.advance()):
            self._losses_without_progress = 0
            self.commits.add(*facts)
            self._migrate(facts[1])
            self._pacing.extend(after_migration=bool(facts[1]))
        self._pacing.advance_trailing()
        self.commits.record(frontier.final)
        if self._new_base:
            self._new_base = False
            self._rebalance()
            if self.on_base:
                self.on_base()
        if self.commits.recorded == frontier.end:
            if not feed.concluded:
                feed.conclude(self.commits.close_environment())
                self._base_due |= not feed.ended and bool(
                    self.worker_counts.allows_remote or self.on_base
                )
            self._take_snapshots()
            if edit := feed.advance():
                self._change(m.Change(frontier.final, edit.to_bytes()))
        elif frontier.final > frontier.end - self._job.frequency:
            self._take_snapshots()

    def _take_snapshots(self) -> None:
        frontier = self._frontier
        if self._base_due and (save := self._replay_log.begin_base(frontier.final, frontier.costs)):
            self._base_due = False
            self.registry.broadcast(save)

    def _migrate(self, accepts: list[m.Accept]) -> None:
        registry, final = self.registry, self._frontier.final
        self._replay_log.orders += accepts
        if not self._carries_tours:
            for sender in sorted({accept.sender for accept in accepts}):
                registry.send(registry.owner_of.get(sender), m.Publish(final, sender))
        for accept in accepts:
            self._migrants[accept.colony] = accept
            if member := registry.owner_of.get(accept.colony):
                registry.send(member, accept if self._carries_tours else accept._replace(tour=b""))
                self._pacing.restart_window(member)

    def _change(self, change: m.Change) -> None:
        self._frontier.change(self._feed.problem, self._feed.number)
        self._repairing = True
        self._replay_log.orders.append(change)
        self.registry.broadcast(change)
        for member in self.registry.owners:
            self._pacing.restart_window(member)
        self._pacing.extend()

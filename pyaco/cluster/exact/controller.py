"""The controller at exact pace."""

import logging
from collections.abc import Callable
from dataclasses import replace

from pyaco.cluster.controlling.controller import Controller
from pyaco.cluster.controlling.course import Course
from pyaco.cluster.controlling.crew import Member
from pyaco.cluster.controlling.staffing import Staffing
from pyaco.cluster.exact.frontier import Frontier
from pyaco.cluster.exact.journal import Base, Journal
from pyaco.cluster.exact.ledger import Ledger
from pyaco.cluster.exact.pacing import Pacing
from pyaco.cluster.exact.state import State
from pyaco.cluster.protocol import messages as m
from pyaco.search.job import Job
from pyaco.search.recorder import Recorder
from pyaco.search.result import Result

_log = logging.getLogger(__name__)
_BASE_TICKS = 12


class ExactController(Controller):
    def __init__(self, job: Job, course: Course, recorder: Recorder, staffing: Staffing) -> None:
        super().__init__(job, course, staffing)
        self.ledger = Ledger(job, recorder)
        self.on_base: Callable[[], None] | None = None
        """Called when there are new snapshots of all colonies: the time for a checkpoint."""
        costs = course.problem.costs
        self._frontier = Frontier(job, costs)
        self._journal = Journal(Base(0, 0, costs), job.parameters, job.mu)
        self._pacing = Pacing(job, self.crew, self._frontier, staffing.open)
        self._migrants: dict[int, m.Accept] = {}
        self._repairing = self._base_due = self._new_base = False
        self._resumed_from = 0

    def state(self) -> State:
        """All that is recorded, and all that it takes to go on from there."""
        base, iteration = self._journal.base, self.ledger.recorded
        accepts = (x for x in self._journal.orders if isinstance(x, m.Accept))
        return State(
            iteration=iteration,
            seconds=self.ledger.seconds,
            chapters=self.ledger.chapters(),
            held=self.ledger.held(),
            base_iteration=base.iteration,
            snapshots=tuple(base.snapshots.items()),
            accepts=tuple(accept for accept in accepts if accept.iteration <= iteration),
        )

    def resume(self, state: State) -> None:
        course, journal, frequency = self._course, self._journal, self._job.frequency
        journal.base = Base(0, state.base_iteration, journal.base.costs, dict(state.snapshots))
        orders: list[m.Accept | m.Change] = [m.Accept(*accept) for accept in state.accepts]
        for number, chapter in enumerate(state.chapters):
            if number:
                course.conclude(b"")
                edit = course.advance()
                assert edit
                if number * frequency < state.base_iteration:
                    journal.base.costs = course.problem.costs
                else:
                    orders.append(m.Change(number * frequency, edit.to_bytes()))
            self.ledger.replay(course.problem, chapter)
        journal.orders += sorted(orders, key=lambda x: (x.iteration, isinstance(x, m.Change)))
        self.ledger.resume(state.held, state.seconds)
        self._frontier.costs = course.problem.costs
        self._frontier.resume(state.iteration, state.held)
        self.resumed, self._resumed_from = True, state.iteration
        if state.iteration == self._job.iterations:
            course.conclude(b"")

    def result(self) -> Result:
        return replace(self.ledger.result(), resumed_from_iteration=self._resumed_from)

    def tick(self) -> None:
        super().tick()
        self._base_due |= self._ticks % _BASE_TICKS == 0

    def _start(self) -> None:
        self.ledger.start(self._course.problem)

    def _review(self) -> None:
        self._base_due = True

    def _owes_work(self, member: Member) -> bool:
        return any(map(self._frontier.holds_up, member.colonies))

    def _note(self, member: Member, message: m.Message) -> None:
        if getattr(message, "colony", None) not in member.colonies:
            raise m.ProtocolError(f"a {type(message).__name__} message is about no colony it holds")
        if isinstance(message, m.Report):
            self._frontier.note_report(message)
        elif isinstance(message, m.Counts):
            self.ledger.note_counts(message, self._frontier.final)
        elif isinstance(message, m.Repaired):
            self._frontier.note_repair(message)
        elif isinstance(message, m.Snapshot):
            self._new_base |= self._journal.note_snapshot(message)
        elif isinstance(message, m.Missing):
            accept = self._migrants.get(message.colony)
            if accept and accept.iteration == message.iteration:
                _log.debug("Worker %s missed a tour of colony %d.", member.name, accept.sender)
                self.crew.send(member, m.Migrant(accept.iteration, accept.sender, accept.tour))
        else:
            raise m.ProtocolError(f"a {type(message).__name__} message is not a worker's to send")

    def _equip(self, moved: list[Member]) -> None:
        for member in moved:
            self.crew.send(member, *self._journal.replay(member.colonies, self.staffing.threads))
        self._pacing.enlist(moved)

    def _proceed(self) -> None:
        frontier, course = self._frontier, self._course
        if self._repairing and all(frontier.tours):
            self._repairing = False
            self.ledger.open_environment(course.problem, frontier.lengths, frontier.tours)
        if not self._repairing and (facts := frontier.advance()):
            self._losses_without_progress = 0
            self.ledger.add(*facts)
            self._migrate(facts[1])
            self._pacing.extend(after_migration=bool(facts[1]))
        self._pacing.trail()
        self.ledger.record(frontier.final)
        if self._new_base:
            self._new_base = False
            self._rebalance()
            if self.on_base:
                self.on_base()
        if self.ledger.recorded == frontier.end:
            if not course.concluded:
                course.conclude(self.ledger.close_environment())
                self._base_due |= not course.ended and bool(self.staffing.open or self.on_base)
            self._take_snapshots()
            if edit := course.advance():
                self._change(m.Change(frontier.final, edit.to_bytes()))
        elif frontier.final > frontier.end - self._job.frequency:
            self._take_snapshots()

    def _take_snapshots(self) -> None:
        frontier = self._frontier
        if self._base_due and (save := self._journal.begin_base(frontier.final, frontier.costs)):
            self._base_due = False
            self.crew.broadcast(save)

    def _migrate(self, accepts: list[m.Accept]) -> None:
        crew, final = self.crew, self._frontier.final
        self._journal.orders += accepts
        for sender in sorted({accept.sender for accept in accepts}):
            crew.send(crew.holder_of.get(sender), m.Publish(final, sender))
        for accept in accepts:
            self._migrants[accept.colony] = accept
            if member := crew.holder_of.get(accept.colony):
                crew.send(member, m.Accept(final, accept.colony, accept.sender, accept.length, b""))
                self._pacing.disturb(member)

    def _change(self, change: m.Change) -> None:
        self._frontier.change(self._course.problem.costs)
        self._repairing = True
        self._journal.orders.append(change)
        self.crew.broadcast(change)
        for member in self.crew.holders:
            self._pacing.disturb(member)
        self._pacing.extend()

"""The controller at free pace. The run's iteration is the mean of the colonies' iterations."""

import time
from dataclasses import replace

from pyaco.cluster.controller.base import Controller, check_tour
from pyaco.cluster.controller.feed import EnvironmentFeed
from pyaco.cluster.controller.membership import Member
from pyaco.cluster.controller.worker_counts import WorkerCounts
from pyaco.cluster.protocol import messages as m
from pyaco.colonies.job import Job
from pyaco.colonies.recorder import Recorder
from pyaco.colonies.result import Result

_REPORTS_PER_ENVIRONMENT = 64
_MAX_REPORTED_ITERATIONS = 1 << 40


class FreeController(Controller):
    """With `seconds`, an environment lasts that long, and not the job's frequency."""

    def __init__(
        self,
        job: Job,
        feed: EnvironmentFeed,
        recorder: Recorder,
        worker_counts: WorkerCounts,
        seconds: float | None = None,
    ) -> None:
        super().__init__(job, feed, worker_counts)
        self._recorder, self._seconds = recorder, seconds
        self._acceptance = job.acceptance
        self._costs = feed.problem.costs
        self._iteration = 0
        self._best = b""
        self._reset()

    def _reset(self) -> None:
        self._began, self._began_at = self._iteration, time.monotonic()
        self._done = 0
        """In this environment, by all colonies."""
        self._best_so_far: dict[int, tuple[int, bytes]] = {}
        self._updates: list[tuple[int, int, int]] = []
        self._snapshots: dict[int, bytes] = {}
        self._offers: dict[int, m.Migrant] = {}
        self._older_offers: dict[int, m.Migrant] = {}
        """Relayed at the next tick, to receivers that still lack them."""

    def result(self) -> Result:
        return replace(self._recorder.result(), interrupted=not self.finished, pace="free")

    @property
    def deadline(self) -> float | None:
        if self._seconds is None or self._feed.concluded or not self._best_so_far:
            return None
        return self._began_at + self._seconds

    def tick(self) -> None:
        super().tick()
        overdue, self._older_offers, self._offers = self._older_offers, self._offers, {}
        for offer in overdue.values():
            lacking = (x for x in self._job.receivers[offer.sender] if self._would_take(x, offer))
            for member in {self.registry.owner_of.get(colony) for colony in lacking}:
                self.registry.send(member, offer)

    def _start(self) -> None:
        self._reset()
        self._recorder.begin_environment(self._feed.problem, [None] * self._job.mu)

    def _request_rebalance(self) -> None:
        self._rebalance()

    def _owes_work(self, member: Member) -> bool:
        return True

    def _send_setups(self, moved: list[Member]) -> None:
        for member in moved:
            setup = self._setup(member, 0, self._costs, self._snapshots)
            self.registry.send(member, setup._replace(free_pace=self._pace(member)))

    def _pace(self, member: Member) -> m.FreePace:
        job, own, known = self._job, member.colonies, self._best_so_far
        return m.FreePace(
            environment=self._feed.number,
            tours=tuple((colony, *known[colony]) for colony in own if colony in known),
            links=tuple(self.registry.links_into(member).items()),
            interval=job.interval,
            report_every=max(1, job.frequency // _REPORTS_PER_ENVIRONMENT),
        )

    def _note(self, member: Member, message: m.Message) -> None:
        if isinstance(message, m.FreeReport):
            if self._is_current(message.environment):
                self._note_report(member, message)
        elif isinstance(message, m.Migrant) and message.sender in member.colonies:
            if self._is_current(message.environment):
                check_tour(self._costs, message.length, message.tour)
                self._offers[message.sender] = message
        elif isinstance(message, m.Snapshot) and message.colony in member.colonies:
            if self._is_current(message.number):
                self._snapshots[message.colony] = message.state
        else:
            raise m.ProtocolError(f"a {type(message).__name__} message is not its to send")

    def _is_current(self, environment: int) -> bool:
        if environment > self._feed.number:
            raise m.ProtocolError("it speaks of an environment that has not begun")
        return environment == self._feed.number

    def _would_take(self, colony: int, offer: m.Migrant) -> bool:
        best_so_far = self._best_so_far.get(colony)
        return best_so_far is None or self._acceptance.admits(offer.length, best_so_far[0])

    def _improves(self, colony: int, length: int) -> bool:
        return colony not in self._best_so_far or length < self._best_so_far[colony][0]

    def _note_report(self, member: Member, report: m.FreeReport) -> None:
        if not 0 < report.iterations < _MAX_REPORTED_ITERATIONS or not (
            report.updates or self._best_so_far
        ):
            raise m.ProtocolError("it reports impossible work")
        for colony, source, length, tour in report.updates:
            linked = source in range(self._job.mu) and colony in self._job.receivers[source]
            if colony not in member.colonies or not (linked or source == colony):
                raise m.ProtocolError("it reports a tour that it cannot have")
            if self._improves(colony, length):
                check_tour(self._costs, length, tour)
                if source == colony or self._acceptance.replaces_best:
                    self._best_so_far[colony] = (length, tour)
                self._updates.append((colony, source, length))
        self._done += report.iterations
        self._losses_without_progress = 0
        if self._iteration == self._began:
            # Every iteration needs a length. A worker's first report is a single iteration.
            self._record(self._began + 1)

    def _proceed(self) -> None:
        feed, frequency = self._feed, self._job.frequency
        if not self._best_so_far:
            return
        mean = max(1, self._done // self._job.mu)
        if self._seconds is None:
            due = mean >= frequency
            mean = mean if feed.concluded else min(mean, frequency)
        else:
            due = time.monotonic() - self._began_at >= self._seconds
        if self._began + mean > self._iteration or self._updates:
            self._record(max(self._iteration, self._began + mean))
        if due and not feed.concluded:
            feed.conclude(self._best)
        if edit := feed.advance():
            self._costs = feed.problem.costs
            self._reset()
            self.registry.broadcast(m.Change(feed.number, edit.to_bytes()))

    def _record(self, iteration: int) -> None:
        """Updates are dated by their arrival."""
        if self._iteration == self._began and self._feed.number:
            self._recorder.begin_environment(self._feed.problem, [None] * self._job.mu)
        # The recorder puts an iteration's migrations last, so one that was since bettered goes.
        own = {colony: length for colony, source, length in self._updates if source == colony}
        bettered = own if self._acceptance.replaces_best else {}
        migrations = [
            (iteration, source, colony, length)
            for colony, source, length in self._updates
            if source != colony and length < bettered.get(colony, length + 1)
        ]
        improvements = [(iteration, colony, length) for colony, length in own.items()]
        self._iteration, self._updates = iteration, []
        self._recorder.record(iteration, improvements, migrations, ())
        self._best = self._best_so_far[self._recorder.leader()][1]
        self._recorder.end_environment(self._best)

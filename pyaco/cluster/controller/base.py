"""A controller, as a state machine: frames and ticks in, frames out.

This part keeps each colony on a worker. What they are told to do is up to the pace.
"""

import logging
from abc import ABC, abstractmethod

from pyaco._core import Costs
from pyaco.cluster.controller.feed import EnvironmentFeed
from pyaco.cluster.controller.membership import REMINDER_TICKS, Member, Membership
from pyaco.cluster.controller.placement import Placement
from pyaco.cluster.controller.worker_counts import WorkerCounts
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.protocol.channel import TICK_SECONDS
from pyaco.colonies.job import Job
from pyaco.colonies.result import Result
from pyaco.errors import RunError

_log = logging.getLogger(__name__)
_MIN_REBALANCE_TICKS = 4
_MAX_REBALANCE_TICKS = 120
_NO_WORKER_SECONDS = 60.0


class Controller(Membership, ABC):
    def __init__(self, job: Job, feed: EnvironmentFeed, worker_counts: WorkerCounts) -> None:
        super().__init__(job.receivers, worker_counts)
        self.started = False
        self.resumed = False
        self._job, self._feed = job, feed
        self._ticks = self._unowned_ticks = 0
        self._rebalance_gap = self._next_rebalance = _MIN_REBALANCE_TICKS

    @property
    def finished(self) -> bool:
        return self._feed.ended

    @property
    def deadline(self) -> float | None:
        """When, by the monotonic clock, `flush` is due even if nothing has come."""
        return None

    def tick(self) -> None:
        super().tick()
        self._ticks += 1
        if self.started:
            self._drop_stuck_workers()
            due = self.worker_counts.allows_remote and self._ticks >= self._next_rebalance
            if due and self.registry.propose():
                self._request_rebalance()
        unowned = len(self.registry.owner_of) < self._job.mu
        self._unowned_ticks = self._unowned_ticks + 1 if unowned else 0
        if unowned and self.worker_counts.allows_remote:
            self._wait_for_workers()

    def flush(self) -> list[tuple[str, bytes]]:
        """Act on all that was received, and give the frames to send, each with its worker."""
        if len(self.registry.owner_of) < self._job.mu and self._can_place():
            if not self.started:
                self.started, self._ticks = True, 0
                self._start()
            self._move(self.registry.propose())
        if self.started and not self.finished:
            self._proceed()
        return super().flush()

    @abstractmethod
    def result(self) -> Result: ...

    @abstractmethod
    def _start(self) -> None: ...

    @abstractmethod
    def _send_setups(self, moved: list[Member]) -> None:
        """Send each the setup that makes it the owner of its colonies."""

    @abstractmethod
    def _proceed(self) -> None: ...

    @abstractmethod
    def _owes_work(self, member: Member) -> bool: ...

    @abstractmethod
    def _request_rebalance(self) -> None:
        """See to it that `_rebalance` is called soon."""

    def _setup(
        self, member: Member, iteration: int, costs: Costs, snapshots: dict[int, bytes]
    ) -> m.Setup:
        parameters, threads = self._job.parameters.to_bytes(), self.worker_counts.threads
        states = tuple((colony, snapshots.get(colony, b"")) for colony in member.colonies)
        rule = self._job.settings.on_migrant
        return m.Setup(iteration, costs.to_bytes(), parameters, threads, states, rule)

    def _rebalance(self) -> None:
        movable = self.worker_counts.allows_remote and self._can_place()
        if movable and (placement := self.registry.propose()):
            self._move(placement)
            self._rebalance_gap = min(2 * self._rebalance_gap, _MAX_REBALANCE_TICKS)
            self._next_rebalance = self._ticks + self._rebalance_gap

    def _on_join(self) -> None:
        self._rebalance_gap, self._next_rebalance = _MIN_REBALANCE_TICKS, self._ticks * self.started
        self._next_rebalance = max(self._next_rebalance, _MIN_REBALANCE_TICKS)

    def _move(self, placement: Placement | None) -> None:
        moved = self.registry.assign(placement or [])
        for member in moved:
            member.unanswered_setups += 1
            member.idle_ticks = 0
        self._send_setups(moved)
        if self.worker_counts.allows_remote:
            shares = ", ".join(f"{len(one.colonies)} on {one.name}" for one in self.registry.joined)
            _log.info("Colonies: %s.", shares)

    def _can_place(self) -> bool:
        joined = self.registry.joined
        local = sum(member.local for member in self.registry.members.values()) + self.to_start
        if not joined or sum(member.local for member in joined) < local:
            return False
        # Some workers of a resumed run may be gone for good.
        overdue = self.resumed and self._unowned_ticks * TICK_SECONDS > self.worker_counts.patience
        return self.started or overdue or len(joined) - local >= self.worker_counts.remote

    def _wait_for_workers(self) -> None:
        waited, worker_counts = self._unowned_ticks * TICK_SECONDS, self.worker_counts
        if not (self.started or self.resumed):
            if self._unowned_ticks % REMINDER_TICKS == 0:
                self._remind_of_waiting()
        elif self.registry.members or self.to_start:
            return
        elif worker_counts.local_fallback and waited > 2 * worker_counts.patience:
            _log.warning("No remote worker is left, so a local one takes over.")
            self.to_start += 1
        elif waited > (limit := max(_NO_WORKER_SECONDS, 3 * worker_counts.patience)):
            raise RunError(f"no worker is left, and none has joined for {limit:g} s")
        elif self._unowned_ticks == 1 and self.started:
            _log.warning("No worker is left. Waiting for one to join.")

    def _drop_stuck_workers(self) -> None:
        """A heartbeat proves only that a process lives. But if all are slow, so is the problem."""
        owners = self.registry.owners
        for member in owners:
            member.idle_ticks = member.idle_ticks + 1 if self._owes_work(member) else 0
        if any(member.idle_ticks * TICK_SECONDS < self.worker_counts.patience for member in owners):
            for member in owners:
                if member.idle_ticks * TICK_SECONDS > self._stuck_seconds:
                    self._lose_stuck(member)


def check_tour(costs: Costs, length: int, tour: bytes) -> None:
    if not 0 <= length < 1 << 63:
        raise m.ProtocolError("a reported length is out of range")
    try:
        costs.check_tour(tour, length)
    except ValueError as error:
        raise m.ProtocolError(f"a reported tour is wrong: {error}") from error

"""A controller, as a state machine: frames and ticks in, frames out.

This part keeps the colonies staffed. What they are told to do is up to the pace.
"""

import logging
from abc import ABC, abstractmethod

from pyaco._core import Costs
from pyaco.cluster.controlling.course import Course
from pyaco.cluster.controlling.crew import Member
from pyaco.cluster.controlling.placement import Placement
from pyaco.cluster.controlling.reception import Reception
from pyaco.cluster.controlling.staffing import Staffing
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.protocol.channel import TICK_SECONDS
from pyaco.errors import RunError
from pyaco.search.job import Job
from pyaco.search.result import Result

_log = logging.getLogger(__name__)
_FIRST_REVIEW_TICKS = 4
_RAREST_REVIEW_TICKS = 120
_REMINDER_TICKS = 120
_STUCK_PATIENCES = 6
_DESERTED_SECONDS = 60.0


class Controller(Reception, ABC):
    def __init__(self, job: Job, course: Course, staffing: Staffing) -> None:
        super().__init__(job, staffing)
        self.started = False
        self.resumed = False
        self._job, self._course = job, course
        self._ticks = self._vacant_ticks = 0
        self._review_gap = self._next_review = _FIRST_REVIEW_TICKS
        self._stuck_seconds = _STUCK_PATIENCES * staffing.patience

    @property
    def finished(self) -> bool:
        return self._course.ended

    @property
    def deadline(self) -> float | None:
        """When, by the monotonic clock, `flush` is due even if nothing has come."""
        return None

    def tick(self) -> None:
        super().tick()
        self._ticks += 1
        if self.started:
            self._drop_the_stuck()
            if self.staffing.open and self._ticks >= self._next_review and self.crew.propose():
                self._review()
        vacant = len(self.crew.holder_of) < self._job.mu
        self._vacant_ticks = self._vacant_ticks + 1 if vacant else 0
        if vacant and self.staffing.open:
            self._mind_vacancy()

    def flush(self) -> list[tuple[str, bytes]]:
        """Act on all that was received, and give the frames to send, each with its worker."""
        if len(self.crew.holder_of) < self._job.mu and self._can_place():
            if not self.started:
                self.started, self._ticks = True, 0
                self._start()
            self._move(self.crew.propose())
        if self.started and not self.finished:
            self._proceed()
        return super().flush()

    @abstractmethod
    def result(self) -> Result: ...

    @abstractmethod
    def _start(self) -> None: ...

    @abstractmethod
    def _equip(self, moved: list[Member]) -> None:
        """Send each the setup that makes it the holder of its colonies."""

    @abstractmethod
    def _proceed(self) -> None: ...

    @abstractmethod
    def _owes_work(self, member: Member) -> bool: ...

    @abstractmethod
    def _review(self) -> None:
        """See to it that `_rebalance` is called soon."""

    def _rebalance(self) -> None:
        if self.staffing.open and self._can_place() and (placement := self.crew.propose()):
            self._move(placement)
            self._review_gap = min(2 * self._review_gap, _RAREST_REVIEW_TICKS)
            self._next_review = self._ticks + self._review_gap

    def _welcome(self) -> None:
        self._review_gap, self._next_review = _FIRST_REVIEW_TICKS, self._ticks * self.started
        self._next_review = max(self._next_review, _FIRST_REVIEW_TICKS)

    def _move(self, placement: Placement | None) -> None:
        moved = self.crew.assign(placement or [])
        for member in moved:
            member.unanswered_setups += 1
            member.idle_ticks = 0
        self._equip(moved)
        if self.staffing.open:
            shares = ", ".join(f"{len(one.colonies)} on {one.name}" for one in self.crew.joined)
            _log.info("Colonies: %s.", shares)

    def _can_place(self) -> bool:
        joined = self.crew.joined
        local = sum(member.local for member in self.crew.members.values()) + self.vacancies
        if not joined or sum(member.local for member in joined) < local:
            return False
        # Some workers of a resumed run may be gone for good.
        overdue = self.resumed and self._vacant_ticks * TICK_SECONDS > self.staffing.patience
        return self.started or overdue or len(joined) - local >= self.staffing.remote

    def _mind_vacancy(self) -> None:
        waited, staffing = self._vacant_ticks * TICK_SECONDS, self.staffing
        if not (self.started or self.resumed):
            if self._vacant_ticks % _REMINDER_TICKS == 0:
                remote = sum(not member.local for member in self.crew.joined)
                _log.info(
                    "Still waiting: %d of %d remote workers are here.", remote, staffing.remote
                )
        elif self.crew.members or self.vacancies:
            return
        elif staffing.stand_in and waited > 2 * staffing.patience:
            _log.warning("No remote worker is left, so a local one takes over.")
            self.vacancies += 1
        elif waited > (limit := max(_DESERTED_SECONDS, 3 * staffing.patience)):
            raise RunError(f"no worker is left, and none has joined for {limit:g} s")
        elif self._vacant_ticks == 1 and self.started:
            _log.warning("No worker is left. Waiting for one to join.")

    def _drop_the_stuck(self) -> None:
        """A pulse proves only that a process lives. But if all are slow, so is the problem."""
        holders = self.crew.holders
        for member in holders:
            member.idle_ticks = member.idle_ticks + 1 if self._owes_work(member) else 0
        if any(member.idle_ticks * TICK_SECONDS < self.staffing.patience for member in holders):
            for member in holders:
                if member.idle_ticks * TICK_SECONDS > self._stuck_seconds:
                    self.lose(member.name, f"did no work for {self._stuck_seconds:g} s")
                    self._stuck_seconds *= 2  # In case it was only slow.


def check_tour(costs: Costs, length: int, tour: bytes) -> None:
    if not 0 <= length < 1 << 63:
        raise m.ProtocolError("a reported length is out of range")
    try:
        costs.length(tour)
    except ValueError as error:
        raise m.ProtocolError(f"a reported tour is none: {error}") from error

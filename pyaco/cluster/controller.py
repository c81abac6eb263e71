"""The controller at exact pace, as a state machine: frames and ticks in, frames out."""

import logging
from collections.abc import Sequence

from pyaco._core import __version__
from pyaco.cluster import messages as m
from pyaco.cluster.crew import SILENCE_SECONDS, Crew, Member, Seat
from pyaco.cluster.frontier import Frontier
from pyaco.cluster.journal import Journal
from pyaco.cluster.ledger import Ledger
from pyaco.errors import RunError
from pyaco.search.job import Job
from pyaco.search.recorder import Recorder

_log = logging.getLogger(__name__)
_CHECKPOINT_TICKS = 12
_RETRIES = 3


class Controller:
    def __init__(
        self, job: Job, recorder: Recorder, placement: Sequence[Sequence[int]], threads: int
    ) -> None:
        self.crew = Crew(job, placement)
        self.ledger = Ledger(job, recorder)
        self.dismissed: list[str] = []
        """Workers for the caller to stop and replace."""
        self._job = job
        self._threads = threads
        self._environments = job.scenario.environments()
        self._problem, _ = next(self._environments)
        self._frontier = Frontier(job, self._problem.costs)
        self._journal = Journal(self._problem.costs, job.parameters, job.mu)
        self._started = False
        self._repairing = False
        self._migrants: dict[int, m.Accept] = {}
        self._ticks = 0
        self._losses_without_progress = 0

    @property
    def finished(self) -> bool:
        return self.ledger.recorded == self._job.iterations

    def receive(self, name: str, frame: bytes) -> None:
        if (member := self.crew.hear(name)) is None:
            return
        try:
            for message in member.channel.receive(frame):
                self._note(member, message)
        except m.ProtocolError as error:
            # The run would wait for ever for what the message should have said.
            self.lose(name, f"broke the protocol ({error})")
        else:
            if member.channel.wants_flush:
                self.crew.attend(member)

    def lose(self, name: str, reason: str) -> None:
        if name not in self.crew.members:
            return
        self.crew.remove(name)
        self._losses_without_progress += 1
        if self._losses_without_progress > _RETRIES * len(self.crew.seats):
            raise RunError(f"workers keep failing: worker {name} {reason}")
        _log.warning("Worker %s %s. Its colonies will be rebuilt.", name, reason)
        self.dismissed.append(name)

    def tick(self) -> None:
        for name in self.crew.tick():
            self.lose(name, f"was silent for over {SILENCE_SECONDS:g} s")
        self._ticks += 1
        if self._ticks % _CHECKPOINT_TICKS == 0:
            frontier = self._frontier
            if save := self._journal.begin_checkpoint(frontier.final, frontier.costs):
                self.crew.broadcast(save)

    def flush(self) -> list[tuple[str, bytes]]:
        """Act on all that was received, and give the frames to send, each with its worker."""
        if self._started:
            self._proceed()
        return self.crew.flush()

    def _note(self, member: Member, message: m.Message) -> None:
        if isinstance(message, m.Hello):
            self._admit(member, message)
        elif isinstance(message, m.Failed):
            self.lose(member.name, f"failed with {message.reason!r}")
        elif member.seat is None or getattr(message, "colony", None) not in member.seat.colonies:
            raise m.ProtocolError(f"a {type(message).__name__} message is about no colony it holds")
        elif isinstance(message, m.Report):
            self._frontier.note_report(message)
        elif isinstance(message, m.Counts):
            self.ledger.note_counts(message, self._frontier.final)
        elif isinstance(message, m.Repaired):
            self._frontier.note_repair(message)
        elif isinstance(message, m.Snapshot):
            self._journal.note_snapshot(message)
        elif isinstance(message, m.Missing):
            accept = self._migrants.get(message.colony)
            if accept and accept.iteration == message.iteration:
                _log.debug("Worker %s missed a tour of colony %d.", member.name, accept.sender)
                self.crew.send(member.seat, m.Migrant(accept.iteration, accept.sender, accept.tour))
        else:
            raise m.ProtocolError(f"a {type(message).__name__} message is not a worker's to send")

    def _admit(self, member: Member, hello: m.Hello) -> None:
        if hello.version != __version__:
            raise RunError(
                f"worker {member.name} runs pyaco {hello.version!r}, the controller {__version__!r}"
            )
        if member.seat or not (seat := self.crew.fill_seat(member, hello.publisher)):
            raise m.ProtocolError("it asked for a place when there was none for it")
        if self._started:
            self.crew.wire()
            self._equip(seat)
        elif self.crew.complete:
            self._started = True
            self.ledger.start(self._problem)
            self.crew.wire()
            for seat in self.crew.seats:
                self._equip(seat)

    def _equip(self, seat: Seat) -> None:
        self.crew.send(seat, *self._journal.replay(seat.colonies, self._threads))
        seat.window.restart(self._frontier.final)
        self._extend([seat])

    def _proceed(self) -> None:
        frontier = self._frontier
        if self._repairing:
            if not all(frontier.tours):
                return
            self._repairing = False
            self.ledger.open_environment(self._problem, frontier.lengths, frontier.tours)
        if facts := frontier.advance():
            self._losses_without_progress = 0
            self.ledger.add(*facts)
            self._migrate(facts[1])
            self._extend(self.crew.seats)
        self.ledger.record(frontier.final)
        if self.ledger.recorded == frontier.end and not self.finished:
            self._change()

    def _migrate(self, accepts: list[m.Accept]) -> None:
        crew, final = self.crew, self._frontier.final
        self._journal.orders += accepts
        for sender in sorted({accept.sender for accept in accepts}):
            crew.send(crew.seat_of[sender], m.Publish(final, sender))
        for accept in accepts:
            seat = crew.seat_of[accept.colony]
            self._migrants[accept.colony] = accept
            crew.send(seat, m.Accept(final, accept.colony, accept.sender, accept.length, b""))
            seat.window.restart(final)

    def _extend(self, seats: Sequence[Seat]) -> None:
        final, end = self._frontier.final, self._frontier.end
        for seat in seats:
            if (until := seat.window.extend(final, end)) is not None:
                self.crew.send(seat, m.Advance(final, until))

    def _change(self) -> None:
        self.ledger.close_environment()
        self._problem, edit = next(self._environments)
        assert edit is not None
        change = m.Change(self._frontier.final, edit.to_bytes())
        self._frontier.change(self._problem.costs)
        self._repairing = True
        self._journal.orders.append(change)
        self.crew.broadcast(change)
        for seat in self.crew.seats:
            seat.window.restart(change.iteration)
        self._extend(self.crew.seats)

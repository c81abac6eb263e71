"""The part of a controller that admits workers, reads their frames and lets them go."""

import logging
import re
from abc import ABC, abstractmethod

from pyaco._core import __version__
from pyaco.cluster.controlling.crew import Crew, Member
from pyaco.cluster.controlling.speeds import Rating
from pyaco.cluster.controlling.staffing import Staffing
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.protocol.channel import peek
from pyaco.cluster.protocol.farewell import Ending, Farewell, read_farewell
from pyaco.cluster.transport.addresses import parse
from pyaco.errors import RunError
from pyaco.search.job import Job

_log = logging.getLogger(__name__)
_RETRIES = 3
_REMOTE_NAME = re.compile(r"[\w.-]*/[\w./-]+", re.A)
_MAX_REMEMBERED = 4096
_UNKNOWN = Farewell(Ending.REJOIN, "the controller has started again")


class Reception(ABC):
    def __init__(self, job: Job, staffing: Staffing) -> None:
        self.staffing = staffing
        self.crew = Crew(job, staffing.patience)
        self.dismissed: list[str] = []
        """Local workers for the caller to stop."""
        self.vacancies = staffing.local
        """Local workers for the caller to start, and to tell the crew to expect."""
        self._departed: dict[str, Farewell] = {}
        self._farewells: dict[str, Farewell] = {}
        self._losses_without_progress = 0

    def receive(self, name: str, frame: bytes) -> None:
        if read_farewell(frame):
            if member := self._let_go(name, Farewell(Ending.REJOIN, "it had left")):
                _log.info("Worker %s left.", member.name)
            return
        try:
            if (member := self.crew.hear(name) or self._meet(name, frame)) is None:
                return
            for message in member.channel.receive(frame):
                if name in self.crew.members:
                    self._sort(member, message)
        except m.ProtocolError as error:
            if name not in self.crew.members:
                _log.warning("Dropped a message from %r: %s.", name, error)
            # The run would wait for ever for what the message should have said.
            self.lose(name, f"broke the protocol ({error})")
        else:
            if member.channel.wants_flush and name in self.crew.members:
                self.crew.attend(member)

    def pulse(self, name: str) -> None:
        if not self.crew.hear(name) and _REMOTE_NAME.fullmatch(name):
            self._farewells[name] = self._departed.get(name, _UNKNOWN)

    def lose(self, name: str, reason: str) -> None:
        farewell = Farewell(Ending.REJOIN, f"the controller found that this worker {reason}")
        if not (member := self._let_go(name, farewell)):
            return
        self._losses_without_progress += member.local or bool(member.colonies)
        workers = max(self.staffing.local + self.staffing.remote, len(self.crew.members) + 1)
        if self._losses_without_progress > _RETRIES * workers:
            raise RunError(f"workers keep failing: worker {name} {reason}")
        sequel = " Its colonies will be rebuilt." if member.colonies else ""
        _log.warning("Worker %s %s.%s", name, reason, sequel)

    def tick(self) -> None:
        for name in self.crew.tick():
            self.lose(name, f"was silent for over {self.staffing.patience:g} s")

    def flush(self) -> list[tuple[str, bytes]]:
        frames = self.crew.flush()
        while self._farewells:
            name, farewell = self._farewells.popitem()
            frames.append((name, farewell.frame()))
        return frames

    @abstractmethod
    def _note(self, member: Member, message: m.Message) -> None:
        """Take news of the colonies that it holds."""

    @abstractmethod
    def _welcome(self) -> None:
        """A worker has joined."""

    def _meet(self, name: str, frame: bytes) -> Member | None:
        if not (self.staffing.open and _REMOTE_NAME.fullmatch(name)):
            return None
        if name in self._departed or peek(frame)[1]:
            self.pulse(name)
            return None
        return self.crew.expect(name, local=False)

    def _let_go(self, name: str, farewell: Farewell) -> Member | None:
        if name not in self.crew.members:
            return None
        member = self.crew.remove(name)
        if member.local:
            self.dismissed.append(name)
            self.vacancies += 1
        else:
            self._departed[name] = self._farewells[name] = farewell
            if len(self._departed) > _MAX_REMEMBERED:
                del self._departed[next(iter(self._departed))]
        return member

    def _sort(self, member: Member, message: m.Message) -> None:
        if isinstance(message, m.Hello) and not member.publisher:
            self._admit(member, message)
        elif isinstance(message, m.Failed):
            self.lose(member.name, f"failed with {message.reason!r}")
        elif not member.publisher:
            raise m.ProtocolError("it did not begin with Hello")
        elif isinstance(message, m.Ability):
            self._note_ability(member, message)
        elif isinstance(message, m.Notice):
            _log.warning("Worker %s %s", member.name, repr(message.text)[1:-1])
        elif isinstance(message, m.Ready) and member.unanswered_setups:
            member.unanswered_setups -= 1
        elif not member.unanswered_setups:  # Otherwise it speaks of colonies that it had before.
            member.idle_ticks = 0
            self._note(member, message)

    def _admit(self, member: Member, hello: m.Hello) -> None:
        if hello.version != __version__:
            mismatch = (
                f"worker {member.name} runs pyaco {hello.version!r:.40} and the controller "
                f"{__version__!r}; they must be the same"
            )
            if member.local:
                raise RunError(mismatch)
            _log.warning("Refused: %s.", mismatch)
            self._let_go(member.name, Farewell(Ending.FAILED, mismatch))
        elif not parse(hello.publisher[0]):
            raise m.ProtocolError("its address is none")
        else:
            member.publisher = hello.publisher

    def _note_ability(self, member: Member, ability: m.Ability) -> None:
        cores, speed, round_trip = ability
        measured = speed == 0 or 1e-9 < speed < 1e12
        if not (1e-6 < cores < 1e6 and measured and 0 <= round_trip < 1e3):
            raise m.ProtocolError("it claims an impossible speed")
        if member.rating:
            member.rating.note(ability)
        else:
            member.rating = Rating(ability)
            self._welcome()
            if not member.local:
                remote = sum(not other.local for other in self.crew.joined)
                _log.info("Worker %s joined (%d remote in all).", member.name, remote)

"""The workers as the controller knows them: who joins, who is alive, and who owns which colony."""

import logging
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

from pyaco._core import __version__
from pyaco.cluster.controller.placement import (
    Placement,
    Rating,
    RunSpeed,
    compare_speeds,
    iteration_seconds,
    place,
)
from pyaco.cluster.controller.worker_counts import WorkerCounts
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.protocol.channel import (
    TICK_SECONDS,
    Channel,
    Disconnect,
    DisconnectCode,
    read_disconnect,
    read_header,
)
from pyaco.cluster.transport.addresses import parse
from pyaco.errors import RunError

_START_SECONDS = 15.0
_WORTHWHILE = 0.87
"""A move costs work, and readings are noisy: it must cut an iteration to this share of its time."""
_log = logging.getLogger(__name__)
_RETRIES = 3
_STUCK_PATIENCES = 6
REMINDER_TICKS = 120
_REMOTE_NAME = re.compile(r"[\w.-]*/[\w./-]+", re.A)
_MAX_REMEMBERED = 4096
_UNKNOWN = Disconnect(DisconnectCode.REJOIN, "the controller has started again")


@dataclass(eq=False)
class Member:
    name: str
    local: bool
    patience: float = _START_SECONDS
    """Counted down by ticks and not by the clock, so a suspended controller blames nobody."""
    publisher: m.Publisher | None = None
    rating: Rating | None = None
    colonies: tuple[int, ...] = ()
    unanswered_setups: int = 0
    idle_ticks: int = 0
    """For which it has owed work and reported none."""
    subscription: m.Subscribe | None = None
    channel: Channel = field(default_factory=Channel)


class WorkerRegistry:
    """Each worker's colonies, subscriptions and channel."""

    def __init__(self, receivers: Sequence[Sequence[int]], patience: float) -> None:
        """`receivers` has a row for each colony."""
        self.members: dict[str, Member] = {}
        self.owner_of: dict[int, Member] = {}
        self._receivers, self._mu = receivers, len(receivers)
        self._patience = patience
        self._pending: dict[str, Member] = {}
        """Those who may be owed a frame, in the order in which to serve them."""

    @property
    def joined(self) -> list[Member]:
        return [member for member in self.members.values() if member.rating]

    @property
    def owners(self) -> list[Member]:
        return [member for member in self.members.values() if member.colonies]

    def expect(self, name: str, *, local: bool = True) -> Member:
        member = self.members[name] = Member(name, local)
        return member

    def mark_alive(self, name: str) -> Member | None:
        if member := self.members.get(name):
            member.patience = self._patience
        return member

    def remove(self, name: str) -> Member:
        self._pending.pop(name, None)
        member = self.members.pop(name)
        for colony in member.colonies:
            del self.owner_of[colony]
        return member

    def propose(self) -> Placement | None:
        """A placement on those who have joined, if colonies lack an owner or it is much faster."""
        if not (joined := self.joined):
            return None
        speeds = [member.rating.speed for member in joined if member.rating]
        owned = [member.colonies for member in joined]
        placement = place(self._mu, speeds, owned)
        if len(self.owner_of) < self._mu:
            return placement
        ratio = iteration_seconds(speeds, placement) / iteration_seconds(speeds, owned)
        return placement if ratio < _WORTHWHILE else None

    def assign(self, placement: Placement) -> list[Member]:
        """Adopt a proposal, and give the members whose colonies it alters."""
        moved = []
        for member, colonies in zip(self.joined, placement, strict=True):
            if colonies != member.colonies:
                member.colonies = colonies
                self.owner_of.update(dict.fromkeys(colonies, member))
                moved.append(member)
        for member in self.joined:
            self._update_subscription(member)
        return moved

    def links_into(self, member: Member) -> dict[int, tuple[int, ...]]:
        """Each sender's receivers among the member's colonies."""
        own = set(member.colonies)
        rows = enumerate(own.intersection(targets) for targets in self._receivers)
        return {sender: tuple(sorted(row)) for sender, row in rows if row}

    def run_speed(self) -> RunSpeed:
        reports = [member.rating.measured for member in self.owners if member.rating]
        speed = sum(report.speed for report in reports) / self._mu
        return RunSpeed(speed, max((report.round_trip for report in reports), default=0.0))

    def mark_pending(self, member: Member) -> None:
        self._pending[member.name] = member

    def send(self, member: Member | None, *messages: m.Message) -> None:
        """Colonies without an owner need nothing: their next one is set up afresh."""
        if member:
            member.channel.outbox += messages
            self._pending[member.name] = member

    def broadcast(self, message: m.Message) -> None:
        for member in self.owners:
            self.send(member, message)

    def tick(self) -> list[str]:
        """The names of those who have been silent too long."""
        compare_speeds(member.rating for member in self.owners if member.rating)
        for member in self.members.values():
            member.patience -= TICK_SECONDS
            member.channel.tick()
            if not member.local:
                member.channel.keep_alive()
            self.mark_pending(member)
        return [name for name, member in self.members.items() if member.patience < 0]

    def flush(self) -> list[tuple[str, bytes]]:
        pending, self._pending = self._pending, {}
        return [(name, frame) for name, one in pending.items() for frame in one.channel.flush()]

    def _update_subscription(self, member: Member) -> None:
        senders = [x for x in self.links_into(member) if self.owner_of[x] is not member]
        publishers = filter(None, {self.owner_of[sender].publisher for sender in senders})
        wanted = m.Subscribe(tuple(sorted(publishers)), tuple(senders))
        if wanted != member.subscription:
            member.subscription = wanted
            self.send(member, wanted)


class Membership(ABC):
    """The part of a controller that admits workers, reads their frames and removes them."""

    def __init__(self, receivers: Sequence[Sequence[int]], worker_counts: WorkerCounts) -> None:
        self.worker_counts = worker_counts
        self.registry = WorkerRegistry(receivers, worker_counts.patience)
        self.to_stop: list[str] = []
        """Local workers for the caller to stop."""
        self.to_start = worker_counts.local
        """Local workers for the caller to start, and to tell the registry to expect."""
        self._departed: dict[str, Disconnect] = {}
        self._disconnects: dict[str, Disconnect] = {}
        self._losses_without_progress = 0
        self._stuck_seconds = _STUCK_PATIENCES * worker_counts.patience

    def receive(self, name: str, frame: bytes) -> None:
        if read_disconnect(frame):
            if member := self._remove(name, Disconnect(DisconnectCode.REJOIN, "it had left")):
                _log.info("Worker %s left.", member.name)
            return
        try:
            member = self.registry.mark_alive(name) or self._register_remote(name, frame)
            if member is None:
                return
            for message in member.channel.receive(frame):
                if name in self.registry.members:
                    self._dispatch(member, message)
        except m.ProtocolError as error:
            if name not in self.registry.members:
                _log.warning("Dropped a message from %r: %s.", name, error)
            # The run would wait for ever for what the message should have said.
            self.lose(name, f"broke the protocol ({error})")
        else:
            if member.channel.wants_flush and name in self.registry.members:
                self.registry.mark_pending(member)

    def heartbeat(self, name: str) -> None:
        if not self.registry.mark_alive(name) and _REMOTE_NAME.fullmatch(name):
            self._disconnects[name] = self._departed.get(name, _UNKNOWN)

    def lose(self, name: str, reason: str) -> None:
        why = f"the controller found that this worker {reason}"
        if not (member := self._remove(name, Disconnect(DisconnectCode.REJOIN, why))):
            return
        self._losses_without_progress += member.local or bool(member.colonies)
        workers = max(
            self.worker_counts.local + self.worker_counts.remote, len(self.registry.members) + 1
        )
        if self._losses_without_progress > _RETRIES * workers:
            raise RunError(f"workers keep failing: worker {name} {reason}")
        consequence = " Its colonies will be rebuilt." if member.colonies else ""
        _log.warning("Worker %s %s.%s", name, reason, consequence)

    def tick(self) -> None:
        for name in self.registry.tick():
            self.lose(name, f"was silent for over {self.worker_counts.patience:g} s")

    def flush(self) -> list[tuple[str, bytes]]:
        frames = self.registry.flush()
        while self._disconnects:
            name, disconnect = self._disconnects.popitem()
            frames.append((name, disconnect.frame()))
        return frames

    @abstractmethod
    def _note(self, member: Member, message: m.Message) -> None:
        """Take a message about the colonies that it owns."""

    @abstractmethod
    def _on_join(self) -> None:
        """A worker has joined."""

    def _lose_stuck(self, member: Member) -> None:
        self.lose(member.name, f"did no work for {self._stuck_seconds:g} s")
        self._stuck_seconds *= 2  # In case it was only slow.

    def _remind_of_waiting(self) -> None:
        remote = sum(not member.local for member in self.registry.joined)
        _log.info(
            "Still waiting: %d of %d remote workers are here.", remote, self.worker_counts.remote
        )

    def _register_remote(self, name: str, frame: bytes) -> Member | None:
        if not (self.worker_counts.allows_remote and _REMOTE_NAME.fullmatch(name)):
            return None
        if name in self._departed or read_header(frame)[1]:
            self.heartbeat(name)
            return None
        return self.registry.expect(name, local=False)

    def _remove(self, name: str, disconnect: Disconnect) -> Member | None:
        if name not in self.registry.members:
            return None
        member = self.registry.remove(name)
        if member.local:
            self.to_stop.append(name)
            self.to_start += 1
        else:
            self._departed[name] = self._disconnects[name] = disconnect
            if len(self._departed) > _MAX_REMEMBERED:
                del self._departed[next(iter(self._departed))]
        return member

    def _dispatch(self, member: Member, message: m.Message) -> None:
        if isinstance(message, m.Hello) and not member.publisher:
            self._admit(member, message)
        elif isinstance(message, m.Failed):
            self.lose(member.name, f"failed with {message.reason!r}")
        elif not member.publisher:
            raise m.ProtocolError("it did not begin with Hello")
        elif isinstance(message, m.SpeedReport):
            self._note_speed(member, message)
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
            self._remove(member.name, Disconnect(DisconnectCode.FAILED, mismatch))
        elif not parse(hello.publisher[0]):
            raise m.ProtocolError("its address is none")
        else:
            member.publisher = hello.publisher

    def _note_speed(self, member: Member, measured: m.SpeedReport) -> None:
        cores, speed, round_trip = measured
        plausible = speed == 0 or 1e-9 < speed < 1e12
        if not (1e-6 < cores < 1e6 and plausible and 0 <= round_trip < 1e3):
            raise m.ProtocolError("it claims an impossible speed")
        if member.rating:
            member.rating.note(measured)
        else:
            member.rating = Rating(measured)
            self._on_join()
            if not member.local:
                remote = sum(not other.local for other in self.registry.joined)
                _log.info("Worker %s joined (%d remote in all).", member.name, remote)

"""The workers as the controller knows them: who is alive, who holds what, who hears whom."""

from dataclasses import dataclass, field

from pyaco.cluster.controlling.placement import Placement, iteration_seconds, place
from pyaco.cluster.controlling.speeds import Rating, Tempo, compare
from pyaco.cluster.protocol.channel import TICK_SECONDS, Channel
from pyaco.cluster.protocol.messages import Message, Publisher, Wire
from pyaco.search.job import Job

_START_SECONDS = 15.0
_WORTHWHILE = 0.87
"""A move costs work, and readings are noisy: it must cut an iteration to this share of its time."""


@dataclass(eq=False)
class Member:
    name: str
    local: bool
    patience: float = _START_SECONDS
    """Counted down by ticks and not by the clock, so a suspended controller blames nobody."""
    publisher: Publisher | None = None
    rating: Rating | None = None
    colonies: tuple[int, ...] = ()
    unanswered_setups: int = 0
    idle_ticks: int = 0
    """For which it has owed work and reported none."""
    wired: Wire | None = None
    channel: Channel = field(default_factory=Channel)


class Crew:
    def __init__(self, job: Job, patience: float) -> None:
        self.members: dict[str, Member] = {}
        self.holder_of: dict[int, Member] = {}
        self._job = job
        self._patience = patience
        self._active: dict[str, Member] = {}
        """Those who may be owed a frame, in the order in which to serve them."""

    @property
    def joined(self) -> list[Member]:
        return [member for member in self.members.values() if member.rating]

    @property
    def holders(self) -> list[Member]:
        return [member for member in self.members.values() if member.colonies]

    def expect(self, name: str, *, local: bool = True) -> Member:
        member = self.members[name] = Member(name, local)
        return member

    def hear(self, name: str) -> Member | None:
        if member := self.members.get(name):
            member.patience = self._patience
        return member

    def remove(self, name: str) -> Member:
        self._active.pop(name, None)
        member = self.members.pop(name)
        for colony in member.colonies:
            del self.holder_of[colony]
        return member

    def propose(self) -> Placement | None:
        """A placement on those who have joined, if colonies lack a holder or it is much faster."""
        if not (joined := self.joined):
            return None
        speeds = [member.rating.speed for member in joined if member.rating]
        held = [member.colonies for member in joined]
        placement = place(self._job.mu, speeds, held)
        if len(self.holder_of) < self._job.mu:
            return placement
        gain = iteration_seconds(speeds, placement) / iteration_seconds(speeds, held)
        return placement if gain < _WORTHWHILE else None

    def assign(self, placement: Placement) -> list[Member]:
        """Adopt a proposal, and give the members whose colonies it alters."""
        moved = []
        for member, colonies in zip(self.joined, placement, strict=True):
            if colonies != member.colonies:
                member.colonies = colonies
                self.holder_of.update(dict.fromkeys(colonies, member))
                moved.append(member)
        for member in self.joined:
            self._wire(member)
        return moved

    def links_into(self, member: Member) -> dict[int, tuple[int, ...]]:
        """Each sender's receivers among the member's colonies."""
        own = set(member.colonies)
        rows = enumerate(own.intersection(targets) for targets in self._job.receivers)
        return {sender: tuple(sorted(row)) for sender, row in rows if row}

    def tempo(self) -> Tempo:
        abilities = [member.rating.ability for member in self.holders if member.rating]
        speed = sum(ability.speed for ability in abilities) / self._job.mu
        return Tempo(speed, max((ability.round_trip for ability in abilities), default=0.0))

    def attend(self, member: Member) -> None:
        self._active[member.name] = member

    def send(self, member: Member | None, *messages: Message) -> None:
        """Colonies without a holder need nothing: their next one is set up afresh."""
        if member:
            member.channel.outbox += messages
            self._active[member.name] = member

    def broadcast(self, message: Message) -> None:
        for member in self.holders:
            self.send(member, message)

    def tick(self) -> list[str]:
        """The names of those who have been silent too long."""
        compare(member.rating for member in self.holders if member.rating)
        for member in self.members.values():
            member.patience -= TICK_SECONDS
            member.channel.tick()
            if not member.local:
                member.channel.greet()
            self.attend(member)
        return [name for name, member in self.members.items() if member.patience < 0]

    def flush(self) -> list[tuple[str, bytes]]:
        active, self._active = self._active, {}
        return [(name, frame) for name, one in active.items() for frame in one.channel.flush()]

    def _wire(self, member: Member) -> None:
        senders = [x for x in self.links_into(member) if self.holder_of[x] is not member]
        publishers = filter(None, {self.holder_of[sender].publisher for sender in senders})
        wire = Wire(tuple(sorted(publishers)), tuple(senders))
        if wire != member.wired:
            member.wired = wire
            self.send(member, wire)

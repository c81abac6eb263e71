"""The workers as the controller knows them: who is alive, who holds what, who hears whom."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pyaco.cluster.channel import TICK_SECONDS, Channel
from pyaco.cluster.messages import Message, Publisher, Wire
from pyaco.cluster.window import Window
from pyaco.search.job import Job

SILENCE_SECONDS = 5.0
_START_SECONDS = 15.0


@dataclass
class Seat:
    """A share of the colonies. It outlasts the worker that fills it."""

    colonies: Sequence[int]
    senders: tuple[int, ...]
    """The colonies elsewhere that send to these."""
    window: Window
    member: "Member | None" = None


@dataclass
class Member:
    name: str
    patience: float = _START_SECONDS
    """Counted down by ticks and not by the clock, so a suspended controller blames nobody."""
    publisher: Publisher = ("", "")
    seat: Seat | None = None
    channel: Channel = field(default_factory=Channel)


class Crew:
    def __init__(self, job: Job, placement: Sequence[Sequence[int]]) -> None:
        self.members: dict[str, Member] = {}
        self.seats = [_seat(job, colonies) for colonies in placement]
        self.seat_of = {colony: seat for seat in self.seats for colony in seat.colonies}
        self._active: dict[str, Member] = {}
        """Those who may be owed a frame, in the order in which to serve them."""

    @property
    def complete(self) -> bool:
        return all(seat.member for seat in self.seats)

    def expect(self, name: str) -> None:
        self.members[name] = Member(name)

    def hear(self, name: str) -> Member | None:
        if member := self.members.get(name):
            member.patience = SILENCE_SECONDS
        return member

    def fill_seat(self, member: Member, publisher: Publisher) -> Seat | None:
        member.publisher = publisher
        member.seat = next((seat for seat in self.seats if seat.member is None), None)
        if member.seat:
            member.seat.member = member
        return member.seat

    def remove(self, name: str) -> None:
        self._active.pop(name, None)
        if seat := self.members.pop(name).seat:
            seat.member = None

    def attend(self, member: Member) -> None:
        self._active[member.name] = member

    def send(self, seat: Seat, *messages: Message) -> None:
        """An empty seat needs nothing: its next worker starts from the journal."""
        if member := seat.member:
            member.channel.outbox += messages
            self._active[member.name] = member

    def broadcast(self, message: Message) -> None:
        for seat in self.seats:
            self.send(seat, message)

    def wire(self) -> None:
        for seat in self.seats:
            holders = (self.seat_of[colony].member for colony in seat.senders)
            publishers = sorted({holder.publisher for holder in holders if holder})
            self.send(seat, Wire(tuple(publishers), seat.senders))

    def tick(self) -> list[str]:
        """The names of those who have been silent too long."""
        for member in self.members.values():
            member.patience -= TICK_SECONDS
            member.channel.tick()
            self.attend(member)
        return [name for name, member in self.members.items() if member.patience <= 0]

    def flush(self) -> list[tuple[str, bytes]]:
        active, self._active = self._active, {}
        return [(name, frame) for name, one in active.items() for frame in one.channel.flush()]


def _seat(job: Job, colonies: Sequence[int]) -> Seat:
    own = set(colonies)
    senders = [sender for sender, targets in enumerate(job.receivers) if own.intersection(targets)]
    foreign = tuple(sender for sender in senders if sender not in own)
    return Seat(colonies, foreign, Window(job, len(own), receives=bool(senders)))

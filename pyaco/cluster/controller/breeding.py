"""The controller of a solver's remote workers, as a state machine.

At exact pace they share the solver's colonies. At free pace each gets further ones, a colony for
each of its cores. Either way the solver breeds whatever no worker does, so none is needed.
"""

import itertools
import math
import time

from pyaco import _core
from pyaco.cluster.controller.membership import REMINDER_TICKS, Member, Membership
from pyaco.cluster.controller.worker_counts import WorkerCounts
from pyaco.cluster.protocol import messages as m
from pyaco.cluster.protocol.channel import TICK_SECONDS

_FIRST_FURTHER_COLONY = 1024
_MOST_COLONIES_OF_A_WORKER = 1024
_DELIVERY_SECONDS = 0.1
"""A worker's last champion must have come this long before the time limit, and a round trip."""


class BreedingController(Membership):
    def __init__(self, solver: _core.Solver, worker_counts: WorkerCounts) -> None:
        super().__init__([()] * (0 if solver.free_pace else solver.colonies), worker_counts)
        self.started = False
        self.horizon = math.inf
        """The time limit by the monotonic clock, where time is the only limit."""
        self._solver = solver
        self._environment = self._ticks = 0
        self._further = itertools.count(_FIRST_FURTHER_COLONY)
        self._owned: dict[str, tuple[int, ...]] = {}
        """The colonies of each worker that has been set up."""

    def changed(self, edit: _core.Edit) -> None:
        """The solver has made this edit."""
        self._environment += 1
        self._owned = {
            name: own for name, own in self._owned.items() if name in self.registry.members
        }
        for name in self._owned:
            self._order(self.registry.members[name], edit.to_bytes())

    def tick(self) -> None:
        super().tick()
        self._ticks += 1
        if not self.started and self._ticks % REMINDER_TICKS == 0:
            self._remind_of_waiting()
        for member in self.registry.owners:
            member.idle_ticks += self._solver.waiting
            if member.idle_ticks * TICK_SECONDS > self._stuck_seconds:
                self._lose_stuck(member)

    def lose(self, name: str, reason: str) -> None:
        # The solver goes on alone, however many are lost.
        self._losses_without_progress = 0
        super().lose(name, reason)

    def flush(self) -> list[tuple[str, bytes]]:
        joined = self.registry.joined
        if self.started and {member.name for member in joined} != self._owned.keys():
            self._share_out(joined)
        return super().flush()

    def _share_out(self, joined: list[Member]) -> None:
        if not self._solver.free_pace and (placement := self.registry.propose()):
            self.registry.assign(placement)
        before, self._owned = self._owned, {}
        for member in joined:
            if member.name not in before:
                member.unanswered_setups += 1
                setup = m.BreederSetup(self._solver.costs.to_bytes(), self._solver.seed, 1)
                self.registry.send(member, setup)
            self._owned[member.name] = self._colonies_of(member, before.get(member.name))
            if self._owned[member.name] != before.get(member.name):
                self._order(member, b"")
        self._solver.delegate(list(self.registry.owner_of))

    def _colonies_of(self, member: Member, owned: tuple[int, ...] | None) -> tuple[int, ...]:
        if not self._solver.free_pace:
            return member.colonies
        assert member.rating
        count = min(math.ceil(member.rating.measured.cores), _MOST_COLONIES_OF_A_WORKER)
        return owned or tuple(itertools.islice(self._further, count))

    def _order(self, member: Member, edit: bytes) -> None:
        assert member.rating
        solver = self._solver
        path, *ends = solver.shape
        owned = () if solver.optimal else self._owned[member.name]
        margin = _DELIVERY_SECONDS + member.rating.measured.round_trip
        order = m.Breed(
            self._environment,
            edit,
            tuple(-1 if city is None else city for city in ends) if path else (),
            max(self.horizon - time.monotonic() - margin, 0.0),
            tuple((colony, *solver.breeding_progress(colony)) for colony in owned),
        )
        self.registry.send(member, order)

    def _note(self, member: Member, message: m.Message) -> None:
        if not isinstance(message, m.Bred):
            raise m.ProtocolError(f"a {type(message).__name__} message is no answer to a solver")
        environment, colony, iteration, champion = message
        if environment == self._environment and colony in self._owned.get(member.name, ()):
            try:
                self._solver.deliver(colony, iteration, champion)
            except (ValueError, OverflowError) as error:
                raise m.ProtocolError(f"it delivered no tour of the problem: {error}") from error

    def _on_join(self) -> None:
        """The next `flush` gives it its share."""

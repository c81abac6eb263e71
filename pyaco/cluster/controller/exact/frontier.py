"""The line between final and provisional work, and each colony's state on both sides of it."""

from collections import deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pyaco._core import Costs, MigrationPolicy
from pyaco.cluster.controller.base import check_tour
from pyaco.cluster.controller.exact.replay import State
from pyaco.cluster.protocol.messages import Accept, Discovery, ProtocolError, Report
from pyaco.colonies.job import Job
from pyaco.colonies.strategies.interruption import StrategyInterrupted
from pyaco.model.problem import Problem

Improvement = tuple[int, int, int, bytes]
"""(iteration, colony, length, tour)."""


class FinalPrefix(NamedTuple):
    """All up to `iteration` is final, and there each (sender, receiver, child) is `accepted`."""

    iteration: int
    improvements: list[Improvement]
    accepted: list[tuple[int, int, tuple[int, bytes] | None]]


def final_prefix(
    policy: MigrationPolicy,
    costs: Costs,
    best_so_far: Sequence[tuple[int, bytes]],
    discoveries: Sequence[Iterable[Discovery]],
    final: int,
    reached: int,
) -> FinalPrefix:
    """Go from `final` to the first iteration with an accepted migrant, or else to `reached`.

    `best_so_far` is each colony's (length, tour) at `final`, and `discoveries` its later ones.
    """
    known = _improvements(discoveries, reached)
    end, accepted = policy.first_migration(costs, best_so_far, known, final, reached)
    return FinalPrefix(end, [found for found in known if found[0] <= end], accepted)


def _improvements(discoveries: Sequence[Iterable[Discovery]], through: int) -> list[Improvement]:
    known: list[Improvement] = []
    for colony, own in enumerate(discoveries):
        for iteration, length, tour in own:
            if iteration > through:
                break
            known.append((iteration, colony, length, tour))
    return sorted(known)


class Frontier:
    def __init__(self, job: Job, problem: Problem) -> None:
        self.final = 0
        self.end = job.frequency
        """The environment's last iteration."""
        self.costs = problem.costs
        self.lengths = [0] * job.mu
        self.tours = [b""] * job.mu
        """Held at `final`. Empty before the first iteration, and from a change to its repair."""
        self.unanswered: FinalPrefix | None = None
        """Up to the iteration in which the strategy was interrupted, which ends the run."""
        self._job = job
        self._replaces_best = job.acceptance.replaces_best
        self._policy = job.policy(problem, 0)
        self._reached = [0] * job.mu
        self._discoveries: list[deque[Discovery]] = [deque() for _ in range(job.mu)]
        self._accepted_at = [0] * job.mu

    def resume(self, state: State, problem: Problem) -> None:
        final, best_so_far, records = state.iteration, state.best_so_far, state.environments
        self.costs = problem.costs
        self._policy = self._job.policy(problem, len(records) - 1, records[-1][2])
        self.final, self.end = final, final + -final % self._job.frequency
        self._reached = [final] * self._job.mu
        self.lengths, self.tours = (
            [length for length, _ in best_so_far],
            [tour for _, tour in best_so_far],
        )

    def holds_up(self, colony: int) -> bool:
        return self._reached[colony] == self.final < self.end

    def note_report(self, report: Report) -> None:
        colony, revision, reached, discoveries = report
        if reached == revision:
            self._note_repair(colony, discoveries)
            return
        known = self._reached[colony]
        if revision < self._accepted_at[colony] or reached <= known:
            return
        if reached > self.end or revision > self.final:
            raise ProtocolError(f"colony {colony} reports work that was not ordered")
        # A rebuilt colony repeats what its predecessor reported.
        fresh = [found for found in discoveries if found[0] > known]
        earlier = self._discoveries[colony]
        best_so_far = earlier[-1][1] if earlier else self.lengths[colony] if known else None
        if not known and not (fresh and fresh[0][0] == 1):
            raise ProtocolError(f"colony {colony} reports no first tour")
        if known and not earlier and not self.tours[colony]:
            raise ProtocolError(f"colony {colony} reports work before its repair")
        for iteration, length, tour in fresh:
            if not known < iteration <= reached or (
                best_so_far is not None and length >= best_so_far
            ):
                raise ProtocolError(f"colony {colony} reports an impossible improvement")
            check_tour(self.costs, length, tour)
            known, best_so_far = iteration, length
        earlier.extend(fresh)
        self._reached[colony] = reached

    def _note_repair(self, colony: int, repaired: Iterable[Discovery]) -> None:
        for iteration, length, tour in repaired:
            if iteration == self.final > 0 and not self.tours[colony]:
                check_tour(self.costs, length, tour)
                self.lengths[colony], self.tours[colony] = length, tour

    def advance(self) -> tuple[list[Improvement], list[Accept]] | None:
        """Move `final` as far as the reports allow, and give what happened on the way."""
        reached = min(self._reached)
        if reached == self.final or self.unanswered:
            return None
        try:
            self.final, improvements, accepted = self._prefix(reached)
        except StrategyInterrupted as interruption:
            last = interruption.iteration or self.final
            self.unanswered = FinalPrefix(last, _improvements(self._discoveries, last), [])
            return None
        for _, colony, length, tour in improvements:
            self._discoveries[colony].popleft()
            self.lengths[colony], self.tours[colony] = length, tour
        accepts = [
            Accept(
                self.final, receiver, sender, *(child or (self.lengths[sender], self.tours[sender]))
            )
            for sender, receiver, child in accepted
        ]
        for _, receiver, _, length, tour in accepts:
            if self._replaces_best:
                self.lengths[receiver], self.tours[receiver] = length, tour
            self._discoveries[receiver].clear()
            self._reached[receiver] = self._accepted_at[receiver] = self.final
        return improvements, accepts

    def predict(self, colonies: Sequence[int] = ()) -> FinalPrefix:
        """What `advance` would do if only these counted: by default, those that are ahead."""
        reached = [self._reached[colony] for colony in colonies]
        horizon = min(reached or (x for x in self._reached if x > self.final), default=self.final)
        # A user's strategy must never see a state that the run does not have.
        return self._prefix(horizon) if self._job.strategy is None else FinalPrefix(horizon, [], [])

    def _prefix(self, reached: int) -> FinalPrefix:
        best_so_far = list(zip(self.lengths, self.tours, strict=True))
        return final_prefix(
            self._policy, self.costs, best_so_far, self._discoveries, self.final, reached
        )

    def change(self, problem: Problem, number: int) -> None:
        self.costs, self._policy = problem.costs, self._job.policy(problem, number)
        self.end += self._job.frequency
        self.tours = [b""] * self._job.mu

"""Holds final facts back until their iterations' diversity is known, then records them."""

from collections import deque
from collections.abc import Sequence
from typing import TypeVar

from pyaco._core import diversity_and_branching
from pyaco.cluster.controller.exact.frontier import Improvement
from pyaco.cluster.protocol.messages import Accept, Counts, ProtocolError
from pyaco.colonies.job import Job
from pyaco.colonies.recorder import EnvironmentRecord, Recorder
from pyaco.colonies.result import Curve, Result
from pyaco.model.problem import Problem

_Fact = TypeVar("_Fact", Improvement, Accept, tuple[int, float])


class CommitBuffer:
    def __init__(self, job: Job, recorder: Recorder) -> None:
        self.recorded = 0
        self._recorder = recorder
        self._mu = job.mu
        self._replaces_best = job.acceptance.replaces_best
        self._every = job.settings.diversity_every or 0
        self._next_measured = self._every or 1 << 63
        self._counts: dict[int, dict[int, bytes]] = {}
        self._diversity: deque[tuple[int, float]] = deque()
        self._improvements: deque[Improvement] = deque()
        self._accepts: deque[Accept] = deque()
        self._best_so_far: list[tuple[int, int, bytes]] = [(0, 0, b"")] * job.mu
        """Each colony's length and tour at `recorded`, after the iteration that brought them."""
        self._opening: tuple[Problem, list[int], list[bytes]] | None = None
        self._closed_at, self._best_tour = 0, b""
        self._earlier_seconds: float | None = None
        """Of a run that was resumed."""

    @property
    def seconds(self) -> float:
        return self._recorder.seconds

    def start(self, problem: Problem) -> None:
        if self._earlier_seconds is None:
            self._recorder.begin_environment(problem, [None] * self._mu)
        else:
            self._recorder.set_clock(self._earlier_seconds)

    def open_environment(self, problem: Problem, lengths: list[int], tours: list[bytes]) -> None:
        """It enters the record with its first iteration, so an interruption leaves none empty."""
        self._opening = (problem, list(lengths), list(tours))

    def close_environment(self) -> bytes:
        """Gives the best tour. The environment may still go on, and be closed again."""
        if self.recorded > self._closed_at:
            self._closed_at = self.recorded
            self._best_tour = self._best_so_far[self._recorder.leader()][2]
            self._recorder.end_environment(self._best_tour)
        return self._best_tour

    def records(self) -> tuple[EnvironmentRecord, ...]:
        self.close_environment()
        return self._recorder.records()

    def best_so_far(self) -> tuple[tuple[int, bytes], ...]:
        return tuple((length, tour) for _, length, tour in self._best_so_far)

    def branching(self) -> Curve:
        return self._recorder.branching(self.recorded)

    def replay(self, problem: Problem, record: EnvironmentRecord) -> None:
        self._recorder.replay(problem, record)
        self.recorded = self._closed_at = record[0]
        self._best_tour = record[-1]

    def resume(
        self, best_so_far: Sequence[tuple[int, bytes]], branching: Curve, seconds: float
    ) -> None:
        """After all environments are replayed."""
        self._recorder.record_branching(branching)
        self._best_so_far = [(self.recorded, length, tour) for length, tour in best_so_far]
        self._earlier_seconds = seconds
        self._recorder.set_clock(seconds)
        if self._every:
            self._next_measured = (self.recorded // self._every + 1) * self._every

    def add(self, improvements: Sequence[Improvement], accepts: Sequence[Accept]) -> None:
        self._improvements += improvements
        self._accepts += accepts

    def note_counts(self, counts: Counts, final: int) -> None:
        colony, iteration, arcs = counts
        if not self._every or iteration % self._every or iteration > final:
            raise ProtocolError(f"arc counts of iteration {iteration} were not ordered")
        if iteration >= self._next_measured:
            self._counts.setdefault(iteration, {})[colony] = arcs
        while len(self._counts.get(self._next_measured, ())) == self._mu:
            try:
                of_all = list(self._counts[self._next_measured].values())
                diversity, branching = diversity_and_branching(of_all)
            except ValueError as error:
                raise ProtocolError(f"bad arc counts: {error}") from error
            del self._counts[self._next_measured]
            self._diversity.append((self._next_measured, diversity))
            self._recorder.record_branching([(self._next_measured, branching)])
            self._next_measured += self._every

    def record(self, final: int) -> None:
        through = min(final, self._next_measured - 1)
        if through == self.recorded:
            return
        if self._opening:
            (problem, lengths, tours), self._opening = self._opening, None
            self._best_so_far = [
                (self.recorded, *best_so_far) for best_so_far in zip(lengths, tours, strict=True)
            ]
            self._recorder.begin_environment(problem, lengths)
        improvements, accepts = _take(self._improvements, through), _take(self._accepts, through)
        for iteration, colony, length, tour in improvements:
            self._best_so_far[colony] = (iteration, length, tour)
        for iteration, colony, _, length, tour in accepts:
            if self._replaces_best and iteration >= self._best_so_far[colony][0]:
                self._best_so_far[colony] = (iteration, length, tour)
        self.recorded = through
        self._recorder.record(
            through,
            [improvement[:3] for improvement in improvements],
            [(when, sender, receiver, length) for when, receiver, sender, length, _ in accepts],
            _take(self._diversity, through),
        )

    def result(self) -> Result:
        self.close_environment()
        return self._recorder.result()


def _take(facts: deque[_Fact], through: int) -> list[_Fact]:
    taken = []
    while facts and facts[0][0] <= through:
        taken.append(facts.popleft())
    return taken

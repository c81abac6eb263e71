"""Holds final facts back until their iterations' diversity is known, then records them."""

from collections import deque
from collections.abc import Sequence
from typing import TypeVar

from pyaco._core import total_diversity
from pyaco.cluster.messages import Accept, Counts, ProtocolError
from pyaco.cluster.planning import Improvement
from pyaco.problem.problem import Problem
from pyaco.search.job import Job
from pyaco.search.recorder import Recorder
from pyaco.search.result import Result

_Fact = TypeVar("_Fact", Improvement, Accept, tuple[int, float])


class Ledger:
    def __init__(self, job: Job, recorder: Recorder) -> None:
        self.recorded = 0
        self._recorder = recorder
        self._mu = job.mu
        self._every = job.settings.diversity_every or 0
        self._next_measured = self._every or job.iterations + 1
        self._counts: dict[int, dict[int, bytes]] = {}
        self._diversity: deque[tuple[int, float]] = deque()
        self._improvements: deque[Improvement] = deque()
        self._accepts: deque[Accept] = deque()
        self._held: list[tuple[int, bytes]] = [(0, b"")] * job.mu
        """Each colony's tour at `recorded`, with the iteration that brought it."""
        self._opening: tuple[Problem, list[int]] | None = None
        self._environment_start = 0

    def start(self, problem: Problem) -> None:
        self._recorder.begin_environment(problem, [None] * self._mu)

    def open_environment(self, problem: Problem, lengths: list[int], tours: list[bytes]) -> None:
        """It enters the record with its first iteration, so an interruption leaves none empty."""
        self._opening = (problem, list(lengths))
        self._held = [(self.recorded, tour) for tour in tours]

    def close_environment(self) -> None:
        if self.recorded > self._environment_start:
            self._recorder.end_environment(self._held[self._recorder.leader()][1])
            self._environment_start = self.recorded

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
                value = total_diversity(list(self._counts[self._next_measured].values()))
            except ValueError as error:
                raise ProtocolError(f"bad arc counts: {error}") from error
            del self._counts[self._next_measured]
            self._diversity.append((self._next_measured, value))
            self._next_measured += self._every

    def record(self, final: int) -> None:
        through = min(final, self._next_measured - 1)
        if through == self.recorded:
            return
        if self._opening:
            self._recorder.begin_environment(*self._opening)
            self._opening = None
        improvements, accepts = _take(self._improvements, through), _take(self._accepts, through)
        for iteration, colony, _, tour in improvements:
            self._held[colony] = (iteration, tour)
        for iteration, colony, _, _, tour in accepts:
            if iteration >= self._held[colony][0]:
                self._held[colony] = (iteration, tour)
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

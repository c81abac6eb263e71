"""Turns the facts of a search into its Result, wherever they were computed."""

import time
from collections.abc import Callable, Sequence
from fractions import Fraction

from pyaco import _core
from pyaco.colonies.job import Job
from pyaco.colonies.result import Curve, Environment, Migration, Progress, Result
from pyaco.model.changes import Change
from pyaco.model.problem import Problem, fingerprint
from pyaco.model.values import plain, unpack_tour

PROGRESS_SECONDS = 0.1

EnvironmentRecord = tuple[
    int,
    tuple[int, ...],
    tuple[tuple[int, int, int], ...],
    tuple[tuple[int, int, int, int], ...],
    tuple[tuple[int, float], ...],
    bytes,
]
"""One environment: its last iteration so far, the repaired lengths (none in the first), the
improvements, migrations and diversity as the recorder takes them, and the best tour.
Checkpoints store it, so to change it is a new format."""


class Recorder:
    """Takes only final facts, in order. Lengths are the core's integers."""

    def __init__(self, job: Job, on_progress: Callable[[Progress], None] | None = None) -> None:
        self._job = job
        self._on_progress = on_progress
        self._replaces_best = job.acceptance.replaces_best
        self._logs: list[_EnvironmentLog] = []
        self._branching: list[tuple[int, float]] = []
        self._iteration = 0
        self._migrations = 0
        self._started = self._ended = 0.0
        self._next_report = float("-inf")

    @property
    def seconds(self) -> float:
        """From the start to the last call of `end_environment`."""
        return self._ended - self._started

    def set_clock(self, seconds: float) -> None:
        """Go on from a search that had taken this long."""
        self._ended = time.perf_counter()
        self._started = self._ended - seconds

    def begin_environment(self, problem: Problem, lengths: Sequence[int | None]) -> None:
        """`lengths` are those of the colonies' repaired tours. The first call starts the clock."""
        if self._logs:
            self._logs[-1].close()
        else:
            self._started = time.perf_counter()
        self._logs.append(_EnvironmentLog(problem, self._iteration, lengths))
        self._report()

    def record(
        self,
        iteration: int,
        improvements: Sequence[tuple[int, int, int]],
        migrations: Sequence[tuple[int, int, int, int]],
        diversity: Sequence[tuple[int, float]],
    ) -> None:
        """What happened since the last call, up to and including `iteration`."""
        self._logs[-1].extend(iteration, improvements, migrations, self._replaces_best)
        self._logs[-1].diversity.extend(diversity)
        self._iteration = iteration
        self._migrations += len(migrations)
        self._report()

    def record_branching(self, points: Sequence[tuple[int, float]]) -> None:
        """These may run ahead of `record`."""
        self._branching.extend(points)

    def branching(self, through: int) -> Curve:
        return tuple(point for point in self._branching if point[0] <= through)

    def leader(self) -> int:
        """The lowest colony that holds the shortest length."""
        return self._logs[-1].leader()

    def end_environment(self, tour: bytes) -> None:
        """Takes the leader's tour. The environment may still go on, and be ended again."""
        self._logs[-1].tour = tour
        self._ended = time.perf_counter()

    def records(self) -> tuple[EnvironmentRecord, ...]:
        return tuple(log.record() for log in self._logs)

    def replay(self, problem: Problem, record: EnvironmentRecord) -> None:
        """Take the next environment from what `records` gave."""
        end, lengths, improvements, migrations, diversity, tour = record
        self.begin_environment(problem, lengths or [None] * self._job.mu)
        self.record(end, improvements, migrations, diversity)
        self.end_environment(tour)

    def result(self) -> Result:
        """Of the environments that were ended after at least one iteration."""
        job = self._job
        logs = [log for log in self._logs if log.tour is not None and log.iterations]
        iterations = sum(log.iterations for log in logs)
        area = sum(log.area() for log in logs)
        changes = [None, *job.scenario.changes]
        migrations = tuple(migration for log in logs for migration in log.migrations())
        links = [(sender, to) for sender, row in enumerate(job.receivers) for to in row]
        if job.strategy is not None:
            links = sorted({(each.sender, each.receiver) for each in migrations})
        return Result(
            instance=job.problem.name,
            offline_performance=float(area / iterations) if iterations else None,
            iterations=iterations,
            interrupted=iterations < job.iterations,
            search_seconds=self.seconds if logs else 0.0,
            settings=job.settings,
            environments=tuple(map(_EnvironmentLog.environment, logs, changes)),
            migrations=migrations,
            diversity=tuple(point for log in logs for point in log.diversity),
            branching=self.branching(iterations),
            links=tuple(links),
            metric=job.scenario.start.costs.metric,
            instance_hash=fingerprint(job.problem),
            version=_core.__version__,
        )

    def _report(self) -> None:
        if self._on_progress is None:
            return
        now = time.perf_counter()
        if now < self._next_report and self._iteration < self._job.iterations:
            return
        self._next_report = now + PROGRESS_SECONDS
        self._on_progress(
            Progress(
                environment=len(self._logs),
                environments=len(self._job.scenario),
                iteration=self._iteration,
                iterations=self._job.iterations,
                best_length=self._logs[-1].best_length(),
                migrations=self._migrations,
                seconds=now - self._started,
            )
        )


class _EnvironmentLog:
    """The facts of one environment, and the metrics that follow from them.

    It keeps the core's integer lengths, so that no sum depends on how facts were batched.
    """

    def __init__(self, problem: Problem, start: int, lengths: Sequence[int | None]) -> None:
        self.tour: bytes | None = None
        self.diversity: list[tuple[int, float]] = []
        self._costs: _core.Costs | None = problem.costs
        self._ids = problem.ids
        self._coordinates = problem.costs.coordinates()
        self._true_length = 0.0
        self._lengths = problem.costs.lengths()
        self._start = self._end = start
        self._best_so_far = {colony: x for colony, x in enumerate(lengths) if x is not None}
        self._repaired = tuple(self._best_so_far.values())
        self._points = [(start, colony, x) for colony, x in self._best_so_far.items()]
        self._improvements: list[tuple[int, int, int]] = []
        self._migrations: list[tuple[int, int, int, int]] = []
        self._colonies = len(lengths)

    @property
    def iterations(self) -> int:
        return self._end - self._start

    def extend(
        self,
        iteration: int,
        improvements: Sequence[tuple[int, int, int]],
        migrations: Sequence[tuple[int, int, int, int]],
        replaces_best: bool,
    ) -> None:
        accepted = [(at, to, length) for at, _, to, length in migrations] if replaces_best else []
        # The sort is stable, so within an iteration migration follows the ants.
        points = sorted([*improvements, *accepted], key=lambda point: point[0])
        self._best_so_far.update((colony, length) for _, colony, length in points)
        self._points.extend(points)
        self._improvements.extend(improvements)
        self._migrations.extend(migrations)
        self._end = iteration

    def record(self) -> EnvironmentRecord:
        facts = tuple(self._improvements), tuple(self._migrations), tuple(self.diversity)
        return self._end, self._repaired, *facts, self.tour or b""

    def close(self) -> None:
        """The tour is final. Lets go of the costs, which for a matrix are large."""
        self._measure()
        self._costs = None

    def _measure(self) -> None:
        if self._costs is not None and self.tour is not None:
            self._true_length = self._costs.length(self.tour)

    def leader(self) -> int:
        return min(
            self._best_so_far, key=lambda colony: (self._best_so_far[colony], colony), default=0
        )

    def best_length(self) -> float | None:
        return self._scaled(min(self._best_so_far.values())) if self._best_so_far else None

    def area(self) -> Fraction:
        """The exact sum, over the iterations, of the shortest length held after each."""
        unit = self._lengths.unit
        steps = (lambda length: length) if unit else self._exact_value
        total: int | Fraction = 0
        best, since = None, self._start + 1
        for iteration, _, length in self._points:
            if best is None or length < best:
                if best is not None and iteration > since:
                    total += steps(best) * (iteration - since)
                best, since = length, max(since, iteration)
        return (total + steps(best or 0) * (self._end + 1 - since)) * Fraction(unit or 1)

    def _exact_value(self, length: int) -> Fraction:
        return Fraction(self._lengths.value(length))

    def migrations(self) -> list[Migration]:
        return [
            Migration(iteration, sender, receiver, self._scaled(length))
            for iteration, sender, receiver, length in self._migrations
        ]

    def environment(self, change: Change | None) -> Environment:
        """`change` is the one that led here."""
        assert self.tour is not None
        self._measure()
        points = self._coordinates
        return Environment(
            first_iteration=self._start + 1,
            last_iteration=self._end,
            best_length=plain(self._true_length),
            offline_performance=float(self.area() / self.iterations),
            best_tour=unpack_tour(self.tour, self._ids),
            cities=self._ids,
            coordinates=None if points is None else tuple(map(tuple, points.tolist())),
            added=tuple(city.id for city in change.add) if change else (),
            removed=tuple(change.remove) if change else (),
            curves=self._curves(),
        )

    def _curves(self) -> tuple[Curve, ...]:
        curves: list[dict[int, float]] = [{} for _ in range(self._colonies)]
        for iteration, colony, length in self._points:
            curves[colony][iteration] = self._scaled(length)
        return tuple(tuple(curve.items()) for curve in curves)

    def _scaled(self, length: int) -> float:
        return plain(self._lengths.value(length))

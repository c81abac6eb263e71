"""Turns the facts of a search into its Result, wherever they were computed."""

import time
from collections.abc import Callable, Sequence

from pyaco import _core
from pyaco.problem.fingerprint import fingerprint
from pyaco.problem.problem import Problem
from pyaco.search.environment_log import EnvironmentLog
from pyaco.search.job import Job
from pyaco.search.result import Progress, Result

PROGRESS_SECONDS = 0.1


class Recorder:
    """Takes only final facts, in order. Lengths are the core's integers."""

    def __init__(self, job: Job, on_progress: Callable[[Progress], None] | None = None) -> None:
        self._job = job
        self._on_progress = on_progress
        self._logs: list[EnvironmentLog] = []
        self._diversity: list[tuple[int, float]] = []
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
        self._logs.append(EnvironmentLog(problem, self._iteration, lengths))
        self._report()

    def record(
        self,
        iteration: int,
        improvements: Sequence[tuple[int, int, int]],
        migrations: Sequence[tuple[int, int, int, int]],
        diversity: Sequence[tuple[int, float]],
    ) -> None:
        """What happened since the last call, up to and including `iteration`."""
        self._logs[-1].extend(iteration, improvements, migrations)
        self._diversity.extend(diversity)
        self._iteration = iteration
        self._migrations += len(migrations)
        self._report()

    def leader(self) -> int:
        """The lowest colony that holds the shortest length."""
        return self._logs[-1].leader()

    def end_environment(self, tour: bytes) -> None:
        """Takes the leader's tour. The environment may still go on, and be ended again."""
        self._logs[-1].tour = tour
        self._ended = time.perf_counter()

    def result(self) -> Result:
        """Of the environments that were ended after at least one iteration."""
        job = self._job
        logs = [log for log in self._logs if log.tour is not None and log.iterations]
        iterations = sum(log.iterations for log in logs)
        area = sum(log.area() for log in logs)
        changes = [None, *job.scenario.changes]
        return Result(
            instance=job.problem.name,
            offline_performance=float(area / iterations) if iterations else None,
            iterations=iterations,
            interrupted=iterations < job.iterations,
            search_seconds=self.seconds if logs else 0.0,
            settings=job.settings,
            environments=tuple(map(EnvironmentLog.environment, logs, changes)),
            migrations=tuple(migration for log in logs for migration in log.migrations()),
            diversity=tuple(point for point in self._diversity if point[0] <= iterations),
            links=tuple((sender, to) for sender, row in enumerate(job.receivers) for to in row),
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

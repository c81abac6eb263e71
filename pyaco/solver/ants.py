"""The paper's ant colonies as a solver, for comparison."""

import time
from concurrent.futures import Future, wait

import numpy as np

from pyaco import _core
from pyaco.colonies.job import InProcessColonies, Job
from pyaco.colonies.settings import Settings
from pyaco.colonies.topology import named_receivers
from pyaco.limits import ITERATIONS
from pyaco.model.problem import Problem
from pyaco.model.scenario import Scenario
from pyaco.system.stopping import in_background


class AntSolver:
    """The colonies of `run`, without local search, behind the interface of the core's Solver.

    An iteration cannot be cut short, so it runs on a thread that `search` need not wait for.
    """

    optimal = False

    def __init__(self, problem: Problem, mu: int, seed: int, threads: int) -> None:
        # Not Job.prepare, which refuses a problem with no tour: here a change may yet open one.
        settings = Settings(mu=mu, seed=seed)
        receivers = named_receivers(str(settings.topology), mu)
        self._job = Job(problem, settings, Scenario(problem, ()), 1, receivers)
        self._threads = threads
        self._costs = problem.costs
        self._colonies: InProcessColonies | None = None
        self._step: Future[bool] | None = None
        self.iteration = 0
        self._note_best()

    @property
    def costs(self) -> _core.Costs:
        return self._costs.copy()

    def best(self) -> tuple[float, bytes]:
        return self._best

    def set_horizon(self, seconds: float) -> None:
        """Ants search alike, however long they have."""

    def search(
        self, seconds: float, iterations: int | None = None, target: float | None = None
    ) -> bool:
        if self._step is None:
            deadline, until = time.perf_counter() + seconds, iterations or int(ITERATIONS.high)
            self._step = in_background(lambda: self._advance(deadline, until, target))
        if not wait([self._step], seconds).done:
            return False
        step, self._step = self._step, None
        return step.result()

    def apply(self, edit: _core.Edit, shape: object = None) -> None:
        assert shape is None, "ants find round trips only"
        if self._step is not None:
            self._step.result()
            self._step = None
        self._costs.apply(edit)
        if self._colonies is not None:
            self._colonies.change(edit)
        self._note_best()

    def _advance(self, deadline: float, until: int, target: float | None) -> bool:
        if self._colonies is None:
            self._colonies = InProcessColonies(self._job, self._costs, self._threads)
        while True:
            # One at a time towards a target, so that the clock cannot choose the last iteration.
            last = until if target is None else self.iteration + 1
            seconds = max(deadline - time.perf_counter(), 0)
            self.iteration = self._colonies.advance(last, seconds).iteration
            self._note_best()
            if self.iteration >= until or (target is not None and self._best[0] <= target):
                return True
            if time.perf_counter() >= deadline:
                return False

    def _note_best(self) -> None:
        tour = None if self._colonies is None else self._colonies.best_tour()
        tour = tour or np.arange(self._costs.size, dtype="<u4").tobytes()
        self._best = self._costs.length(tour), tour

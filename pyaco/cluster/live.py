"""Changes that arrive during a run, each answered with a tour."""

import asyncio
import math
from collections.abc import AsyncIterable, Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from pyaco.cluster.controller.feed import EnvironmentFeed
from pyaco.colonies.job import MAX_HELD_CITIES, Instance, Job
from pyaco.colonies.result import Environment
from pyaco.colonies.settings import LIVE, Settings, warn_of_ineffective, without_ineffective
from pyaco.errors import InputError
from pyaco.model.change_notes import ChangeNotes
from pyaco.model.changes import Change
from pyaco.model.problem import CityId, Problem
from pyaco.model.scenario import MAX_ENVIRONMENTS, Scenario
from pyaco.model.slots import with_ids

Changes = AsyncIterable[Change | str | InputError]


@dataclass(frozen=True)
class Answer:
    """The best tour after a live change, as `orchestrate` gives it to `on_tour`.

    Attributes:
        number: Of the change, from 1, counting bad ones. The answer for the start has 0.
        length: Of the tour; `inf` if it uses a closed arc.
        tour: The ids of the cities, in the order of their visits.
        closed_arcs: The closed arcs that the tour uses, each as (from, to). Usually none.
        error: Why the change was refused, or None. A bad change alters nothing, and its answer
            repeats the last tour.
    """

    number: int
    length: float
    tour: list[CityId]
    closed_arcs: list[tuple[CityId, CityId]]
    error: str | None = None


def live_job(instance: Instance, settings: Settings | None, options: dict[str, Any]) -> Job:
    """A job whose scenario is the instance alone, until a LiveFeed adds to it."""
    given = replace(settings or Settings(), changes=LIVE, **options)
    if given.environments is not None:
        raise InputError("with live changes the run ends with its input, so leave out environments")
    warn_of_ineffective(given)
    alone = replace(given, changes=None, magnitude=0, environments=1)
    job = Job.prepare(instance, without_ineffective(alone))
    settings = replace(given, frequency=job.frequency, strategy=job.settings.strategy)
    return replace(job, settings=settings, scenario=Scenario(job.problem, []))


class LiveFeed(EnvironmentFeed):
    """Takes the next change only after it has answered the last."""

    def __init__(
        self, job: Job, changes: Changes, on_tour: Callable[[Answer], None] | None
    ) -> None:
        super().__init__(job)
        assert isinstance(job.scenario.changes, list)
        self._taken = job.scenario.changes
        self._changes = aiter(changes)
        self._on_tour = on_tour or (lambda answer: None)
        self._tours: asyncio.Queue[bytes] = asyncio.Queue()
        self._held_cities = self.problem.size
        self._notes = ChangeNotes()

    def conclude(self, tour: bytes) -> None:
        self.concluded = True
        self._tours.put_nowait(tour)

    async def consume(self, wake: Callable[[], None]) -> None:
        """Returns when the changes end. `wake` tells the controller of each."""
        self._on_tour(answer := self._answer(0, await self._tours.get()))
        number = 0
        async for change in self._changes:
            number += 1
            try:
                self._take(change)
            except InputError as error:
                self._on_tour(replace(answer, number=number, error=str(error)))
            else:
                wake()
                self._on_tour(answer := self._answer(number, await self._tours.get()))
        self.ended = True
        wake()

    def _take(self, change: Change | str | InputError) -> None:
        if isinstance(change, InputError):
            raise change
        if len(self._taken) + 1 >= MAX_ENVIRONMENTS or self._held_cities > MAX_HELD_CITIES:
            raise InputError("the run's record is full; `track` takes changes without end")
        if isinstance(change, str):
            change = Change.from_json(change)
        elif not isinstance(change, Change):
            raise InputError(f"a change is a Change or a line of JSON, not {change!r:.60}")
        change = with_ids(change, self.problem, self.problem.places)
        following = self.problem.changed(change)
        self._notes.give(change, self.problem.costs, self.problem.places)
        self._next = following
        self._held_cities += self._next[0].size
        self._taken.append(change)

    def _answer(self, number: int, tour: bytes) -> Answer:
        ids = self.problem.tour_ids(tour)
        length = self.problem.length(ids)
        closed = _closed_arcs(self.problem, ids) if length == math.inf else []
        return Answer(number, length, ids, closed)


def closed_arcs_after(
    problem: Problem, lines: Iterable[str], environment: Environment
) -> list[tuple[CityId, CityId]]:
    """Those in the best tour of the environment to which these changes have led."""
    if environment.best_length < math.inf:
        return []
    for line in lines:
        problem, _ = problem.changed(Change.from_json(line))
    return _closed_arcs(problem, environment.best_tour)


def _closed_arcs(problem: Problem, tour: Iterable[CityId]) -> list[tuple[CityId, CityId]]:
    # Imported here, since it loads NumPy.
    from pyaco.model.feasibility import closed_arcs

    return closed_arcs(problem.costs, problem.ids, problem.tour_bytes(tour))

"""The environments of a run, handed to a controller one at a time."""

from pyaco._core import Edit
from pyaco.colonies.job import Job
from pyaco.model.problem import Problem


class EnvironmentFeed:
    """This one follows the job's scenario."""

    def __init__(self, job: Job) -> None:
        self._environments = job.scenario.environments()
        self.problem, _ = next(self._environments)
        self.number = 0
        """Of the present environment, from 0."""
        self.concluded = False
        """Whether it has had all the search that it is due."""
        self.ended = False
        self._next: tuple[Problem, Edit | None] | None = None

    def conclude(self, tour: bytes) -> None:
        """Takes the environment's best tour."""
        self.concluded = True
        self._next = next(self._environments, None)
        self.ended = self._next is None

    def advance(self) -> Edit | None:
        """Enter the next environment, if it is known by now."""
        if self._next is None:
            return None
        (self.problem, edit), self._next = self._next, None
        self.number += 1
        self.concluded = False
        return edit

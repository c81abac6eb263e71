"""Puts a controller together with its socket and its checkpoint, and runs it."""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from pyaco.cluster.arrangement import Arrangement
from pyaco.cluster.controlling.controller import Controller
from pyaco.cluster.controlling.course import Course
from pyaco.cluster.controlling.door import Door
from pyaco.cluster.controlling.hub import Hub
from pyaco.cluster.controlling.staffing import Staffing
from pyaco.cluster.exact.controller import ExactController
from pyaco.cluster.exact.state import State
from pyaco.cluster.free.controller import FreeController
from pyaco.cluster.live import LiveCourse
from pyaco.cluster.local.launcher import Launcher
from pyaco.cluster.transport.probing import numeric
from pyaco.cluster.transport.secret import controller_key
from pyaco.errors import RunError
from pyaco.search.job import Job
from pyaco.search.recorder import Recorder
from pyaco.search.result import Result

if TYPE_CHECKING:
    from pyaco.cluster.exact.checkpoint import Checkpoint

_log = logging.getLogger(__name__)


async def conduct(
    job: Job,
    course: Course,
    recorder: Recorder,
    arrangement: Arrangement,
    staffing: Staffing,
    launcher: Launcher,
    stop: asyncio.Event,
) -> Result:
    controller: Controller
    checkpoint = None
    with ExitStack() as stack:
        if arrangement.pace == "free":
            controller = FreeController(job, course, recorder, staffing, arrangement.seconds)
        elif arrangement.checkpoint is None:
            controller = ExactController(job, course, recorder, staffing)
        else:
            from pyaco.cluster.exact.checkpoint import Checkpoint

            checkpoint = stack.enter_context(closing(Checkpoint(arrangement.checkpoint, job)))
            state = checkpoint.load()
            controller = ExactController(checkpoint.job, Course(checkpoint.job), recorder, staffing)
            stack.enter_context(_kept_in(checkpoint, state, controller))
        door = stack.enter_context(closing(_open_door(arrangement)))
        feeder = course.follow if isinstance(course, LiveCourse) else None
        await Hub(controller, launcher, door).lead(stop, feeder)
    result = controller.result()
    return replace(result, version=checkpoint.version) if checkpoint else result


@contextmanager
def _kept_in(
    checkpoint: "Checkpoint", state: State | None, controller: ExactController
) -> Iterator[None]:
    def save_if_due() -> None:
        if checkpoint.due:
            checkpoint.save(controller.state())

    if state:
        controller.resume(state)
        if controller.finished:
            _log.info("The run in %s is complete. Here is its result.", checkpoint.path)
        else:
            _log.info("Resuming from iteration %d of %s.", state.iteration, checkpoint.path)
    controller.on_base = save_if_due
    try:
        yield
    except (RunError, asyncio.CancelledError):
        checkpoint.save(controller.state())
        raise
    # Any other exception may have struck halfway through a step, so the last checkpoint stays.
    checkpoint.save(controller.state())


def _open_door(arrangement: Arrangement) -> Door:
    if (address := arrangement.address) is None:
        return Door(None, None)
    door = Door(numeric(address), controller_key(arrangement.secret_file))
    count = arrangement.remote_workers
    wanted = f"{count} remote worker{'s' * (count != 1)}" if count else "any remote workers"
    _log.info("Listening on %s for %s.", door.address, wanted)
    return door

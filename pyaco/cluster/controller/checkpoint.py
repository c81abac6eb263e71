"""A folder from which a killed controller resumes; see docs/operators/recovery.md."""

import asyncio
import hashlib
import json
import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from itertools import islice
from typing import Any, TypedDict

import msgpack

from pyaco._core import Colonies, __version__
from pyaco.cluster.controller.exact.controller import ExactController
from pyaco.cluster.controller.exact.replay import State
from pyaco.colonies.job import Job
from pyaco.colonies.settings import Settings, canonical_values
from pyaco.colonies.strategies.digest import StrategyDigest
from pyaco.errors import InputError, RunError
from pyaco.model.problem import Problem, fingerprint
from pyaco.model.scenario import Scenario
from pyaco.schema import require
from pyaco.system.files import expanded, replace_files
from pyaco.system.locks import lock_folder

FORMAT_VERSION = 2
FILE_NAME = "checkpoint.pyaco"

_log = logging.getLogger(__name__)
_MARK = b"pyaco-checkpoint"
_MAX_FIRST_LINE = 200
_REST_PER_WRITE = 20
"""Writing takes at most one part in this many of the controller's time."""
_BY_CONTENT = {
    "instance": "the instance",
    "strategy": "the strategy, or in the version of Python that compiles it",
    "links": "the topology",
    "changes": "the changes",
}
_FIXED_POINT_VERSION = "0.1.0"
"""It held every length in fixed point."""
_PICKLED_ONLY_VERSION = "0.2.0"
"""Its digest of a strategy has only what pickle takes."""
_NAMES_OF_CONTENT = ("topology", "strategy", "changes")


class _Head(TypedDict):
    """The keys that the second line must have."""

    version: Any
    settings: dict  # type: ignore[type-arg]
    instance: Any
    strategy: Any
    links: Any
    changes: Any


class Checkpoint:
    """Holds the folder's lock until it is closed."""

    def __init__(self, folder: str | os.PathLike[str], job: Job) -> None:
        self.path = expanded(folder) / FILE_NAME
        self.version = __version__
        """Of the pyaco that began the run."""
        self.job = job
        """After `load`, the job as the version that began the run holds its lengths."""
        self._identity = _identity(job)
        self._written = 0
        self._next_write = 0.0
        self._failing = False
        self._lock = lock_folder(
            self.path.with_name("lock"),
            busy=f"another controller is using the checkpoint folder {self.path.parent}",
            unwritable=f"cannot keep checkpoints in {self.path.parent}",
        )

    def close(self) -> None:
        os.close(self._lock)

    def load(self) -> State | None:
        """None if there is none yet. One that cannot be used is an InputError."""
        if not os.path.lexists(self.path):
            return None
        head, state = self._read()
        digest = self._strategy_digest(head)
        head["strategy"] = self._identity["strategy"] if digest else head["strategy"]
        if differences := self._differences(head):
            raise self._refusal(f"belongs to another run ({'; '.join(differences)})")
        self.version, self._written = str(head["version"]), state.iteration
        if not _is_coherent(state, self.job):
            raise self._refusal("is damaged (its parts do not fit together)")
        finished = state.iteration == self.job.iterations
        self._adopt_version(finished)
        if digest and digest.hidden:
            _log.warning(
                "The checkpoint cannot tell whether the strategy's %s still holds what it did. "
                "If it does not, start afresh in another folder.",
                ", ".join(sorted(digest.hidden)),
            )
        if finished or head.get("written_by") == __version__:
            return state
        try:
            return _caught_up(state, self.job)
        except (ValueError, OverflowError) as error:
            raise self._refusal(f"is damaged ({error})") from None

    def save(self, state: State) -> None:
        """A failure is logged and keeps the last checkpoint: the run itself is still sound."""
        if state.iteration <= self._written:
            return
        began = time.monotonic()
        head = json.dumps({"version": self.version, "written_by": __version__, **self._identity})
        body = head.encode() + b"\n" + msgpack.packb(state)
        digest = hashlib.sha256(body).hexdigest().encode()
        try:
            replace_files({self.path: b"%s %d %s\n%s" % (_MARK, FORMAT_VERSION, digest, body)})
            self._written, self._failing = state.iteration, False
        except OSError as error:
            if not self._failing:
                _log.warning("Cannot write %s: %s. The run goes on.", self.path, error.strerror)
            self._failing = True
        self._next_write = began + _REST_PER_WRITE * (time.monotonic() - began)

    @contextmanager
    def attached(self, controller: ExactController, state: State | None) -> Iterator[None]:
        """Resume the controller from `state`, and save it as it runs and when it ends."""

        def save_if_due() -> None:
            if time.monotonic() >= self._next_write:
                self.save(controller.state())

        if state:
            controller.resume(state)
            if controller.finished:
                _log.info("The run in %s is complete. Here is its result.", self.path)
            else:
                _log.info("Resuming from iteration %d of %s.", state.iteration, self.path)
        controller.on_base = save_if_due
        try:
            yield
        except (RunError, asyncio.CancelledError):
            self.save(controller.state())
            raise
        # Any other exception may have struck halfway through a step, so the last checkpoint stays.
        self.save(controller.state())

    def _strategy_digest(self, head: dict[str, Any]) -> StrategyDigest | None:
        """As the checkpoint's writer made it, if it is that of the job's strategy."""
        if self.job.strategy is None:
            return None
        pickled_only = head.get("written_by") == _PICKLED_ONLY_VERSION
        digest = StrategyDigest(self.job.strategy, pickled_only=pickled_only)
        return digest if digest.hash == head["strategy"] else None

    def _adopt_version(self, finished: bool) -> None:
        """Tells the user if the run may not end as a fresh one would."""
        if self.version != __version__ and not finished:
            _log.warning(
                "pyaco %.40s began this run, and the ants of %s may choose otherwise. It goes on, "
                "but its result may differ from that of a fresh run.",
                self.version,
                __version__,
            )
        if self.version == _FIXED_POINT_VERSION:
            if not all(each.costs.lengths().unit for each, _ in self.job.scenario.environments()):
                _log.warning(
                    "The lengths of pyaco 0.1.0, which began this run, cannot tell these costs "
                    "apart. The run keeps them, so its tours and figures may be poor: start "
                    "afresh, in another folder, for the right ones."
                )
            self.job = _in_fixed_point(self.job)

    def _read(self) -> tuple[dict[str, Any], State]:
        if not self.path.is_file():
            raise self._refusal("is not a file")
        try:
            with self.path.open("rb") as file:
                words = file.readline(_MAX_FIRST_LINE).split()
                if len(words) < 2 or words[0] != _MARK or not words[1].isdigit():
                    raise self._refusal("is damaged, or is no checkpoint of pyaco")
                if (version := int(words[1])) not in (1, FORMAT_VERSION):
                    raise self._refusal(
                        f"has format {version}, and pyaco {__version__} reads formats up to "
                        f"{FORMAT_VERSION}"
                    )
                body = file.read()
        except OSError as error:
            raise self._refusal(f"cannot be read ({error.strerror})") from None
        if words[2:] != [hashlib.sha256(body).hexdigest().encode()]:
            raise self._refusal("is damaged (its checksum is wrong)")
        text, _, packed = body.partition(b"\n")
        with suppress(ValueError, TypeError, RecursionError, msgpack.UnpackException):
            head, values = json.loads(text), msgpack.unpackb(packed, use_list=False)
            if version == 1:  # It knew no strategy and no branching.
                head, values = {"strategy": "", **head}, (*values, ())
            return require(_Head, head), State(*require(State, values))
        raise self._refusal("is damaged (its content has the wrong shape)")

    def _differences(self, head: dict[str, Any]) -> list[str]:
        # A setting that is younger than the checkpoint had its default there.
        theirs = {setting.name: setting.default for setting in fields(Settings)} | head["settings"]
        settings = [
            f"{name} is {theirs[name]!r:.40} there and {value!r} here"
            for name, value in self._identity["settings"].items()
            if theirs[name] != value
        ]
        return settings or [
            f"it differs in {what}"
            for key, what in _BY_CONTENT.items()
            if head[key] != self._identity[key]
        ]

    def _refusal(self, fault: str) -> InputError:
        return InputError(
            f"the checkpoint {self.path} {fault}. It was left as it is: to start afresh, remove "
            "it or name another folder"
        )


def _identity(job: Job) -> dict[str, Any]:
    """Files count by their content, so a run may move to another folder or machine."""
    changes = hashlib.sha256(fingerprint(job.scenario.start).encode())
    for change in job.scenario.changes:
        changes.update(f"{change.to_json()}\n".encode())
    return {
        "settings": {
            k: v for k, v in canonical_values(job.settings).items() if k not in _NAMES_OF_CONTENT
        },
        "instance": fingerprint(job.problem),
        "strategy": "" if job.strategy is None else StrategyDigest(job.strategy).hash,
        "links": hashlib.sha256(json.dumps(job.receivers).encode()).hexdigest(),
        "changes": changes.hexdigest(),
    }


def _in_fixed_point(job: Job) -> Job:
    start = job.scenario.start
    costs = start.costs
    costs.keep_to_fixed_point()
    return replace(
        job, scenario=Scenario(Problem(start.name, start.ids, costs), job.scenario.changes)
    )


def _is_coherent(state: State, job: Job) -> bool:
    ends = [*range(job.frequency, min(state.iteration, job.iterations), job.frequency)]
    return (
        0 <= state.base_iteration <= state.iteration <= job.iterations
        and [record[0] for record in state.environments] == [*ends, state.iteration]
        and len(state.best_so_far) == job.mu
        and all(found[1] in range(job.mu) for found in state.environments[-1][2])
        and sorted(dict(state.snapshots)) == list(range(job.mu if state.base_iteration else 0))
    )


def _caught_up(state: State, job: Job) -> State:
    """The same record, with snapshots of its last iteration, so that nothing is replayed.

    Another version's ants drew otherwise, so their work cannot be done again.
    Each colony goes from its old snapshot through the changes since, and takes its best tour as a
    migrant. A ValueError means that the state is damaged.
    """
    if state.base_iteration == state.iteration and not state.migrants:
        return state
    # A snapshot at the end of an environment is from before the change.
    first = max(0, state.base_iteration - 1) // job.frequency
    environments = islice(job.scenario.environments(), first, len(state.environments))
    colonies = Colonies(next(environments)[0].costs, job.parameters, 1)
    snapshots = dict(state.snapshots)
    for colony in range(job.mu):
        if snapshots.get(colony):
            colonies.restore(colony, snapshots[colony])
        else:
            colonies.found(colony)
    for _, edit in environments:
        assert edit
        colonies.change(edit)
    for colony, (length, tour) in enumerate(state.best_so_far):
        colonies.skip_to(colony, state.iteration, tour, length)
    return state._replace(
        base_iteration=state.iteration,
        snapshots=tuple((x, colonies.snapshot(x, state.iteration)) for x in range(job.mu)),
        migrants=(),
    )

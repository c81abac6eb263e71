"""The options of `orchestrate` that say how a search is carried out, checked."""

import os
from dataclasses import dataclass

from pyaco.cluster.controller.capacity import (
    DEFAULT_PATIENCE,
    Capacity,
    check_remote_workers,
    count_workers,
)
from pyaco.cluster.remote_options import WORKERS, RemoteOptions
from pyaco.errors import InputError
from pyaco.paths import expanded
from pyaco.search.job import Job
from pyaco.search.limits import Range
from pyaco.search.memory import check_result, check_workers
from pyaco.search.resources import resolve_threads

_SECONDS = Range(float, 0, 10**9)


@dataclass(kw_only=True)
class ClusterOptions(RemoteOptions):
    workers: int | None
    threads: int | None
    pace: str | None
    seconds: float | None
    checkpoint: str | os.PathLike[str] | None
    live: bool

    def __post_init__(self) -> None:
        self.threads = resolve_threads(self.threads)
        super().__post_init__()
        if self.workers is not None:
            limits = WORKERS._replace(low=0 if self.remote_workers else 1)
            self.workers = limits.check("workers", self.workers)
        if self.pace not in (None, "exact", "free"):
            raise InputError(f"pace must be exact or free, not {self.pace!r:.40}")
        if self.seconds is not None:
            self.seconds = _SECONDS.check("seconds", self.seconds)
            if self.pace == "exact":
                raise InputError(
                    "at exact pace --frequency sets an environment's length, not --seconds"
                )
            self.pace = "free"
        if self.checkpoint is not None and (self.pace == "free" or self.live):
            what = "live changes" if self.live else "free pace"
            raise InputError(
                f"a checkpoint needs a run that can be repeated, which {what} cannot be"
            )

    def capacity(self, job: Job) -> Capacity:
        if self.pace == "free":
            _refuse_what_needs_exact_pace(job)
        none_local = self.remote_workers and not self.workers
        local = 0 if none_local else count_workers(job, self.workers)
        check_remote_workers(local, self.remote_workers)
        check_result(job)
        # Remote workers take a share of the colonies that is known only once they have joined.
        # A checkpoint may hold the whole result, and then no colony is founded.
        if not self.remote_workers and not self._has_checkpoint():
            check_workers(job, local)
        return Capacity(
            local=local,
            threads=max(1, (self.threads or 1) // max(local, 1)),
            remote=self.remote_workers,
            allows_remote=self.address is not None,
            local_fallback=self.workers is None and hasattr(os, "fork"),
            patience=self.patience or DEFAULT_PATIENCE,
        )

    def _has_checkpoint(self) -> bool:
        if self.checkpoint is None:
            return False
        from pyaco.cluster.controller.checkpoint import FILE_NAME

        return os.path.lexists(expanded(self.checkpoint) / FILE_NAME)


def _refuse_what_needs_exact_pace(job: Job) -> None:
    if job.settings.diversity_every:
        raise InputError("diversity needs exact pace, where all colonies share each iteration")
    if job.strategy is not None:
        raise InputError(
            "a strategy needs exact pace: it looks at all colonies after one iteration, and at "
            "free pace each is at another"
        )
    if job.settings.schedule == "global":
        raise InputError(
            "the global schedule needs exact pace: it compares all colonies after one iteration, "
            "and at free pace each is at another"
        )

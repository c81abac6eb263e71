"""The options of `orchestrate` that say how a search is carried out, checked."""

import os
from dataclasses import dataclass

from pyaco.cluster.controller.capacity import (
    DEFAULT_PATIENCE,
    Capacity,
    check_remote_workers,
    count_workers,
)
from pyaco.cluster.transport.addresses import Address, check_address
from pyaco.errors import InputError
from pyaco.paths import expanded
from pyaco.search.job import Job
from pyaco.search.limits import Range
from pyaco.search.memory import check_result, check_workers
from pyaco.search.resources import resolve_threads

DEFAULT_LISTEN = "tcp://127.0.0.1:7557"
_WORKERS = Range(int, 0, 4096)
_PATIENCE = Range(float, 1, 86_400)
_SECONDS = Range(float, 0, 10**9)


@dataclass(kw_only=True)
class ClusterOptions:
    workers: int | None
    threads: int | None
    listen: str | None
    remote_workers: int
    secret_file: str | os.PathLike[str] | None
    patience: float | None
    pace: str | None
    seconds: float | None
    checkpoint: str | os.PathLike[str] | None
    live: bool

    def __post_init__(self) -> None:
        self.threads = resolve_threads(self.threads)
        self.remote_workers = _WORKERS.check("remote workers", self.remote_workers)
        if self.workers is not None:
            limits = _WORKERS._replace(low=0 if self.remote_workers else 1)
            self.workers = limits.check("workers", self.workers)
        if self.patience is not None:
            self.patience = _PATIENCE.check("patience", self.patience)
        if self.secret_file is not None and self.address is None:
            raise InputError(
                "a secret file is for remote workers: give --remote-workers or --listen"
            )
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
        _ = self.address

    @property
    def address(self) -> Address | None:
        """Where remote workers join, if any may."""
        if self.listen is None and not self.remote_workers:
            return None
        listen = DEFAULT_LISTEN if self.listen is None else self.listen
        return check_address("listen", listen, needs_port=True, to_bind=True)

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

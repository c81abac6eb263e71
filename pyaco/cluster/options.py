"""The options that say which workers carry out a search, and how, checked."""

import os
from dataclasses import dataclass

from pyaco.cluster.controller.worker_counts import (
    DEFAULT_PATIENCE,
    WorkerCounts,
    check_remote_workers,
    count_workers,
)
from pyaco.cluster.transport.addresses import Address, check_address
from pyaco.colonies.footprint import check_result, check_workers
from pyaco.colonies.job import Job
from pyaco.errors import InputError
from pyaco.limits import Range
from pyaco.system.cores import resolve_threads
from pyaco.system.files import expanded

DEFAULT_LISTEN = "tcp://127.0.0.1:7557"
_WORKERS = Range(int, 0, 4096)
_PATIENCE = Range(float, 1, 86_400)
_SECONDS = Range(float, 0, 10**9)


@dataclass(kw_only=True)
class RemoteOptions:
    """Those that let workers join from other machines."""

    listen: str | None
    remote_workers: int
    secret_file: str | os.PathLike[str] | None
    patience: float | None

    def __post_init__(self) -> None:
        self.remote_workers = _WORKERS.check("remote workers", self.remote_workers)
        if self.patience is not None:
            self.patience = _PATIENCE.check("patience", self.patience)
        if self.address is None and self.secret_file is not None:
            raise InputError(
                "a secret file is for remote workers: give --remote-workers or --listen"
            )

    @property
    def address(self) -> Address | None:
        """Where remote workers join, if any may."""
        if self.listen is None and not self.remote_workers:
            return None
        listen = DEFAULT_LISTEN if self.listen is None else self.listen
        return check_address("listen", listen, needs_port=True, to_bind=True)


@dataclass(kw_only=True)
class ClusterOptions(RemoteOptions):
    """All those of `orchestrate`."""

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
            limits = _WORKERS._replace(low=0 if self.remote_workers else 1)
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

    def worker_counts(self, job: Job) -> WorkerCounts:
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
        return WorkerCounts(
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

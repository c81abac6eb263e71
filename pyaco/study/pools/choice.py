"""Which cluster a sweep runs on. Dask is imported only when one is opened."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from importlib.util import find_spec

from pyaco.errors import InputError
from pyaco.search.cores import usable_cores
from pyaco.search.limits import Range
from pyaco.study.pools.pool import Pool

PATIENCE_SECONDS = 10.0


@dataclass(frozen=True)
class PoolChoice:
    workers: int | None = None
    scheduler: str | None = None
    patience: float | None = None
    dashboard: int | None = None

    def __post_init__(self) -> None:
        if not find_spec("distributed"):
            raise InputError("experiments need the study extra: pip install '.[study]'")
        for name, limits in (("workers", Range(int, 1, 1024)), ("dashboard", Range(int, 0, 65535))):
            if (value := getattr(self, name)) is not None:
                limits.check(name, value)
                if self.scheduler is not None:
                    raise InputError(f"{name} is for a local cluster, not for your own scheduler")
        if self.patience is not None:
            Range(float, 0.1, 10**6).check("patience", self.patience)
        if self.dashboard is not None and not find_spec("bokeh"):
            raise InputError("Dask's dashboard needs Bokeh: pip install bokeh")

    def open(self, runs: int) -> AbstractContextManager[Pool]:
        if self.scheduler is None:
            from pyaco.study.pools.local import local_pool

            return local_pool(self.count_cores(runs), self.dashboard)
        from pyaco.study.pools.remote import remote_pool

        return remote_pool(self.scheduler, self.patience or PATIENCE_SECONDS)

    def count_cores(self, runs: int) -> int:
        if self.scheduler is None or not runs:
            return max(1, min(runs, self.workers or usable_cores()))
        with self.open(runs) as pool:
            return max(1, pool.count_cores())

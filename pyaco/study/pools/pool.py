"""What a sweep needs of a cluster."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple


class Pool(NamedTuple):
    client: Any
    count_cores: Callable[[], int]
    """How many runs can go on at once, just now. A RunError if the cluster is lost."""


@contextmanager
def quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for events that a sweep reports in its own words."""
    log, sink = logging.getLogger("distributed"), logging.NullHandler()
    handlers, propagate = log.handlers, log.propagate
    log.handlers, log.propagate = [sink], False
    try:
        yield
    finally:
        log.handlers, log.propagate = handlers, propagate

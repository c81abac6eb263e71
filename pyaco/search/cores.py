from pyaco.search.resources import resolve_threads as resolve_threads  # noqa  # moved
from pyaco.search.resources import usable_cores as usable_cores  # noqa  # moved

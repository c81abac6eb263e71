from pyaco.search.resources import cpu_quota as cpu_quota  # noqa  # moved
from pyaco.search.resources import cgroup_memory_limit as memory_limit  # noqa  # moved

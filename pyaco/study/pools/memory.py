from pyaco.study.pools.choice import fitted_to_memory as fitted_to_memory  # noqa  # moved

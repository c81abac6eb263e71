from pyaco.cluster.orchestrate import orchestrate as orchestrate  # noqa  # moved

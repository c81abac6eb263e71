from pyaco.cluster.worker.remote import work as work  # noqa  # moved

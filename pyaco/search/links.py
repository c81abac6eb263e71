from pyaco.search.topology import read_receivers as read_receivers  # noqa  # moved

from pyaco.search.topology import TOPOLOGIES as TOPOLOGIES  # noqa  # moved
from pyaco.search.topology import named_receivers as named_receivers  # noqa  # moved

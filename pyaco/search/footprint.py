from pyaco.search.memory import Footprint as Footprint  # noqa  # moved

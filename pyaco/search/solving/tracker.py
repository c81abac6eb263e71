from pyaco.search.track import Tracker as Tracker  # noqa  # moved

from pyaco.search.solution import Solution as Solution  # noqa  # moved
from pyaco.search.solution import itinerary_of as itinerary_of  # noqa  # moved

from pyaco.problem.tours.itinerary import without_return as without_return  # noqa  # moved

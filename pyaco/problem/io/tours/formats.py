from pyaco.problem.tours.formats import check_tour_format as check_tour_format  # noqa  # moved
from pyaco.problem.tours.formats import itinerary_text as itinerary_text  # noqa  # moved
from pyaco.problem.tours.formats import read_tour as read_tour  # noqa  # moved

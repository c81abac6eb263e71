from pyaco.problem.tours.itinerary import UNITS as UNITS  # noqa  # moved
from pyaco.problem.tours.itinerary import Itinerary as Itinerary  # noqa  # moved
from pyaco.problem.tours.itinerary import leg_costs as leg_costs  # noqa  # moved

from pyaco.problem.tours.svg_tour import COLOURS as COLOURS  # noqa  # moved
from pyaco.problem.tours.svg_tour import MAX_MARKED_STOPS as MAX_MARKED_STOPS  # noqa  # moved

from pyaco.problem.tours.picture import FONT_SIZE as FONT_SIZE  # noqa  # moved
from pyaco.problem.tours.picture import Label as Label  # noqa  # moved
from pyaco.problem.tours.picture import place_labels as place_labels  # noqa  # moved

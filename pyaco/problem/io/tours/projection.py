from pyaco.problem.tours.picture import Points as Points  # noqa  # moved
from pyaco.problem.tours.picture import polyline as polyline  # noqa  # moved
from pyaco.problem.tours.picture import project as project  # noqa  # moved
from pyaco.problem.tours.picture import segments as segments  # noqa  # moved

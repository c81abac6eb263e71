from pyaco.problem.tours.picture import Layout as Layout  # noqa  # moved
from pyaco.problem.tours.picture import arrows as arrows  # noqa  # moved

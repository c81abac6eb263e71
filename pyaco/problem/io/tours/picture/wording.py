from pyaco.problem.tours.picture import summary as summary  # noqa  # moved

from pyaco.problem.instances import read as read  # noqa  # moved

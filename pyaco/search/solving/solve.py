from pyaco.search.solve import solve as solve  # noqa  # moved

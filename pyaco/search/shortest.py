from pyaco.search.result import shortest_held as shortest_held  # noqa  # moved

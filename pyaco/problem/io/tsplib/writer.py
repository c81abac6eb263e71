from pyaco.problem.io.formats.tsplib import tsplib_text as tsplib_text  # noqa  # moved

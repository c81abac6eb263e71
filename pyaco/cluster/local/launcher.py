from pyaco.cluster.controller.launcher import Launcher as Launcher  # noqa  # moved

from pyaco.study.sweep import SweepProgress as SweepProgress  # noqa  # moved

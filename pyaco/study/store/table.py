from pyaco.study.runs_csv import TABLE as TABLE  # noqa  # moved

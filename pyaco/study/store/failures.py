from pyaco.study.folder import FAILURES as FAILURES  # noqa  # moved

from pyaco.search.memory import check_result as check_result  # noqa  # moved
from pyaco.search.memory import check_workers as check_workers  # noqa  # moved
from pyaco.search.memory import count_fitting_runs as count_fitting_runs  # noqa  # moved

from pyaco.study.plan import built_in_plans as built_in_plans  # noqa  # moved
from pyaco.study.plan import parse_assignments as parse_assignments  # noqa  # moved
from pyaco.study.plan import plan_text as plan_text  # noqa  # moved
from pyaco.study.plan import read_plan as read_plan  # noqa  # moved

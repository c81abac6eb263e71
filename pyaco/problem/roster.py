from pyaco.problem.slots import SlotMap as Roster  # noqa  # moved

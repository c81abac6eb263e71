"""Going on from a state that another version saved, whose ants' work cannot be done again."""

from itertools import islice

from pyaco._core import Colonies
from pyaco.cluster.controller.exact.replay import State
from pyaco.search.job import Job


def caught_up(state: State, job: Job) -> State:
    """The same record, with snapshots of its last iteration, so that nothing is replayed.

    Each colony goes from its old snapshot through the changes since, and takes its best tour as a
    migrant. A ValueError means that the state is damaged.
    """
    if state.base_iteration == state.iteration and not state.accepts:
        return state
    # A snapshot at the end of an environment is from before the change.
    first = max(0, state.base_iteration - 1) // job.frequency
    environments = islice(job.scenario.environments(), first, len(state.environments))
    colonies = Colonies(next(environments)[0].costs, job.parameters, 1)
    snapshots = dict(state.snapshots)
    for colony in range(job.mu):
        if snapshots.get(colony):
            colonies.restore(colony, snapshots[colony])
        else:
            colonies.found(colony)
    for _, edit in environments:
        assert edit
        colonies.change(edit)
    for colony, (length, tour) in enumerate(state.held):
        colonies.skip_to(colony, state.iteration, tour, length)
    return state._replace(
        base_iteration=state.iteration,
        snapshots=tuple((x, colonies.snapshot(x, state.iteration)) for x in range(job.mu)),
        accepts=(),
    )

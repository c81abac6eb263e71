"""Several runs of colonies that do not communicate, for the price of the largest.

A colony's random numbers follow from the seed and its own number. Without links, the first k
colonies of a run are therefore the run with μ = k.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from pyaco.colonies.footprint import check_run
from pyaco.colonies.job import InProcessColonies, Job
from pyaco.colonies.recorder import Recorder
from pyaco.colonies.result import Result
from pyaco.colonies.settings import Settings

# Nobody watches the progress, and many colonies are quicker in long slices.
_SLICE_SECONDS = 2.0


def nesting_key(settings: Settings) -> Settings:
    """The same for runs that one search can serve. Colonies that communicate serve no other."""
    if settings.topology != "pir" or settings.strategy is not None:
        return settings
    # Diversity is measured over all colonies together.
    mu = settings.mu if settings.diversity_every else 1
    return replace(settings, mu=mu, schedule="automatic", on_migrant="replace")


def run_nested(jobs: Sequence[Job], stopped: Callable[[], bool]) -> list[Result]:
    """What `run` gives for each of `jobs`, which have one `nesting_key`; nothing if `stopped`.

    A result's `search_seconds` is its colonies' share of the time, on one thread.
    """
    largest = max(jobs, key=lambda job: job.mu)
    check_run(largest)
    recorders = [(job.mu, Recorder(job)) for job in jobs]
    colonies = InProcessColonies(largest, largest.scenario.start.costs, threads=1)
    iteration = 0
    for problem, edit in largest.scenario.environments():
        if edit is not None:
            colonies.change(edit)
        for mu, recorder in recorders:
            recorder.begin_environment(problem, colonies.best_lengths()[:mu])
        end = iteration + largest.frequency
        while iteration < end:
            if stopped():
                return []
            steps = colonies.advance(end, _SLICE_SECONDS)
            iteration, improvements = steps.iteration, steps.improvements
            for mu, recorder in recorders:
                own = [found for found in improvements if found[1] < mu]
                recorder.record_branching(steps.branching)
                recorder.record(iteration, own, [], steps.diversity)
        for mu, recorder in recorders:
            tour = colonies.best_tour(among=mu)
            assert tour is not None
            recorder.end_environment(tour)
    return [
        replace(recorder.result(), search_seconds=recorder.seconds * mu / largest.mu)
        for mu, recorder in recorders
    ]

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from pyaco.colonies.job import Job
from pyaco.colonies.recorder import Recorder

MU, FREQUENCY = 3, 6


@given(st.randoms(use_true_random=False))
def test_metrics_equal_their_definitions_however_facts_are_batched(random):
    job = Job.prepare("random:6", mu=MU, frequency=FREQUENCY, environments=3)
    recorder = Recorder(job)
    best_so_far, iteration, shortest = [None] * MU, 0, []
    for problem, _ in job.scenario.environments():
        recorder.begin_environment(problem, best_so_far)
        improvements, migrations = [], []
        for step in range(1, FREQUENCY + 1):
            iteration += 1
            for colony in range(MU):
                # Past 2^53, so that a sum of floats would not be exact.
                found = 2**55 + random.randint(0, 60) * 1_000_003
                if best_so_far[colony] is None or found < best_so_far[colony]:
                    best_so_far[colony] = found
                    improvements.append((iteration, colony, found))
            if best_so_far[2] < best_so_far[1] and random.random() < 0.5:
                best_so_far[1] = best_so_far[2]
                migrations.append((iteration, 2, 1, best_so_far[1]))
            shortest.append(min(best_so_far) * Fraction(problem.costs.unit))
            if step == FREQUENCY or random.random() < 0.3:
                recorder.record(iteration, improvements, migrations, [])
                improvements, migrations = [], []
                assert recorder.leader() == best_so_far.index(min(best_so_far))
        recorder.end_environment(problem.tour_bytes(problem.ids))
        best_so_far = [2**55 + random.randint(0, 60) * 1_000_003 for _ in best_so_far]
    result = recorder.result()
    assert result.offline_performance == float(sum(shortest) / len(shortest))
    assert result.environments[1].offline_performance == float(sum(shortest[6:12]) / 6)
    assert not result.interrupted


def test_an_environment_without_iterations_is_left_out():
    job = Job.prepare("random:6", mu=1, frequency=2)
    recorder = Recorder(job)
    empty = recorder.result()
    assert (empty.offline_performance, empty.environments, empty.interrupted) == (None, (), True)

    environments = job.scenario.environments()
    first, second = next(environments)[0], next(environments)[0]
    recorder.begin_environment(first, [None])
    recorder.record(2, [(1, 0, 8), (2, 0, 4)], [], [])
    recorder.end_environment(first.tour_bytes(first.ids))
    recorder.begin_environment(second, [100])
    recorder.end_environment(second.tour_bytes(second.ids))
    result = recorder.result()
    assert (len(result.environments), result.iterations, result.interrupted) == (1, 2, True)
    assert result.offline_performance == 6 * first.costs.unit

from hypothesis import given
from hypothesis import strategies as st

from pyaco import Problem
from pyaco._core import Acceptance, MigrationPolicy, MigrationSchedule
from pyaco.cluster.controller.exact.frontier import final_prefix

MU, FINAL = 4, 10


@given(
    receivers=st.tuples(*(st.sets(st.sampled_from([*{*range(MU)} - {i}])) for i in range(MU))),
    interval=st.integers(-1, 6),
    lengths=st.lists(st.integers(100, 103), min_size=MU, max_size=MU),
    moments=st.lists(st.sets(st.integers(FINAL + 1, 30), max_size=4), min_size=MU, max_size=MU),
    reached=st.integers(FINAL + 1, 30),
)
def test_the_prefix_is_that_of_trying_every_iteration(
    receivers, interval, lengths, moments, reached
):
    schedule = MigrationSchedule(interval) if interval >= 0 else MigrationSchedule.of_records()
    policy = MigrationPolicy(list(map(sorted, receivers)), schedule, Acceptance("replace"))
    discoveries = [
        [(when, length - 1 - count, b"tour") for count, when in enumerate(sorted(own))]
        for length, own in zip(lengths, moments, strict=True)
    ]
    best_so_far, improvements = list(lengths), []
    for iteration in range(FINAL + 1, reached + 1):
        discoverers = [colony for colony in range(MU) if iteration in moments[colony]]
        before = min(best_so_far)
        for colony in discoverers:
            best_so_far[colony] -= 1
            improvements.append((iteration, colony, best_so_far[colony], b"tour"))
        if interval > 0:
            senders = range(MU) if iteration % interval == 0 else []
        else:
            senders = [
                x
                for x in discoverers
                if interval == 0 or best_so_far[x] == min(best_so_far) < before
            ]
        accepted = []
        for receiver in range(MU):
            sent = [(best_so_far[x], x) for x in senders if receiver in receivers[x]]
            if sent and min(sent)[0] < best_so_far[receiver]:
                accepted.append((min(sent)[1], receiver, None))
        if accepted:
            break
    costs, first = Problem.from_coordinates([(0, 0)]).costs, [(x, b"tour") for x in lengths]
    found = final_prefix(policy, costs, first, discoveries, FINAL, reached)
    assert found == (iteration, improvements, accepted)

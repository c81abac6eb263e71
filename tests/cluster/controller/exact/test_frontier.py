from hypothesis import given
from hypothesis import strategies as st

from pyaco._core import Acceptance, MigrationPolicy, Schedule
from pyaco.cluster.controller.exact.frontier import final_prefix

MU, FINAL = 4, 10


@given(
    receivers=st.tuples(*(st.sets(st.sampled_from([*{*range(MU)} - {i}])) for i in range(MU))),
    interval=st.integers(0, 6),
    lengths=st.lists(st.integers(100, 103), min_size=MU, max_size=MU),
    moments=st.lists(st.sets(st.integers(FINAL + 1, 30), max_size=4), min_size=MU, max_size=MU),
    reached=st.integers(FINAL + 1, 30),
)
def test_the_prefix_is_that_of_trying_every_iteration(
    receivers, interval, lengths, moments, reached
):
    policy = MigrationPolicy(
        list(map(sorted, receivers)), Schedule(interval), Acceptance("replace")
    )
    discoveries = [
        [(when, length - 1 - count, b"tour") for count, when in enumerate(sorted(own))]
        for length, own in zip(lengths, moments, strict=True)
    ]
    held, improvements = list(lengths), []
    for iteration in range(FINAL + 1, reached + 1):
        discoverers = [colony for colony in range(MU) if iteration in moments[colony]]
        for colony in discoverers:
            held[colony] -= 1
            improvements.append((iteration, colony, held[colony], b"tour"))
        if pairs := policy.migrations(iteration, held, discoverers):
            break
    expected = (iteration, improvements, pairs)
    assert final_prefix(policy, lengths, discoveries, FINAL, reached) == expected

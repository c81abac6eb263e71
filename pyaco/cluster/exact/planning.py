"""Which provisional work is final: a pure function of what the colonies reported."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from pyaco._core import Exchange
from pyaco.cluster.protocol.messages import Find

Improvement = tuple[int, int, int, bytes]
"""(iteration, colony, length, tour)."""


class Plan(NamedTuple):
    """All up to `iteration` is final, and there the (sender, receiver) `pairs` migrate."""

    iteration: int
    improvements: list[Improvement]
    pairs: list[tuple[int, int]]


def plan(
    exchange: Exchange,
    interval: int,
    lengths: Sequence[int],
    finds: Sequence[Iterable[Find]],
    final: int,
    reached: int,
) -> Plan:
    """Go from `final` to the first iteration with an accepted migrant, or else to `reached`.

    `lengths` are held at `final`, and `finds` are each colony's later improvements, in order.
    """
    known: list[Improvement] = []
    for colony, own in enumerate(finds):
        for iteration, length, tour in own:
            if iteration > reached:
                break
            known.append((iteration, colony, length, tour))
    known.sort()

    def next_send(iteration: int) -> int:
        return iteration + -iteration % interval if interval else iteration

    # A send that moves nothing is followed by more of the same until some colony improves.
    sends: dict[int, list[Improvement]] = {next_send(final + 1): []} if interval else {}
    for iteration, group in groupby(known, itemgetter(0)):
        sends.setdefault(next_send(iteration), []).extend(group)

    held, taken = list(lengths), 0
    for iteration, improvements in sends.items():
        if iteration > reached:
            break
        for _, colony, length, _ in improvements:
            held[colony] = length
        taken += len(improvements)
        discoverers = [colony for when, colony, _, _ in improvements if when == iteration]
        if pairs := exchange.migrations(iteration, held, discoverers):
            return Plan(iteration, known[:taken], pairs)
    return Plan(reached, known, [])

"""Each built-in topology and schedule, written as a user would write it."""

from collections.abc import Iterable, Iterator, Sequence

from pyaco import Strategy, StrategyState


class Rewritten(Strategy):
    def __init__(self, topology: str, schedule: str, frequency: int) -> None:
        self.topology, self.schedule = topology, schedule
        sends = {"short": 100, "long": 10}.get(schedule)
        self.every = max(1, frequency // sends) if sends else None

    def migrations(self, state: StrategyState) -> Iterator[tuple[int, int]]:
        for sender in self.senders(state):
            for receiver in self.receivers(sender, state.mu):
                if receiver != sender:
                    yield sender, receiver

    def senders(self, state: StrategyState) -> Sequence[int]:
        if self.every:
            return range(state.mu) if state.iteration % self.every == 0 else []
        if self.schedule == "global":
            shortest = min(state.lengths)
            is_record = shortest < state.shortest_before
            return [c for c in state.improved if is_record and state.lengths[c] == shortest]
        return state.improved

    def receivers(self, sender: int, mu: int) -> Iterable[int]:
        if self.topology == "ring":
            return [(sender + 1) % mu]
        if self.topology == "cube":
            return [sender ^ (1 << bit) for bit in range(mu.bit_length() - 1)]
        return range(mu) if self.topology == "compl" else []

"""Strategies that several tests use."""

import pyaco


class Wanderer(pyaco.Strategy):
    """Depends on all that a state holds, so that a fault in any part of it changes the result."""

    def __init__(self, every=7):
        self.every = every

    def migrations(self, state):
        stalest = min(range(state.mu), key=state.last_improved.__getitem__)
        for sender in state.improved or [state.lengths.index(min(state.lengths))]:
            first = state.tour(sender)[0] + state.environment + state.frequency
            is_record = state.lengths[sender] < state.shortest_before
            receivers = {stalest, (first + is_record) % state.mu, state.random.randrange(state.mu)}
            yield from ((sender, receiver) for receiver in receivers - {sender})

"""Asks a Strategy for the core, and checks its answers."""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from operator import index
from typing import Any

from pyaco._core import Round
from pyaco.colonies.strategies.interface import Strategy, StrategyState
from pyaco.colonies.strategies.user_code import explain, place
from pyaco.colonies.topology import MAX_PAIRS
from pyaco.errors import RunError
from pyaco.model.problem import Problem
from pyaco.model.values import shown


class _BadAnswerError(Exception):
    pass


@dataclass(kw_only=True)
class Asker:
    """For one environment. It must be called for its rounds in order, and for final ones only."""

    strategy: Strategy
    name: str
    problem: Problem
    environment: int
    frequency: int
    seed: int
    last_improved: list[int]

    def __call__(self, round_: Round) -> list[tuple[int, int]]:
        iteration, improved, mu = round_.iteration, tuple(round_.improved), len(self.last_improved)
        for colony in improved:
            self.last_improved[colony] = iteration
        state = StrategyState(
            iteration=iteration,
            environment=self.environment,
            frequency=self.frequency,
            mu=mu,
            improved=improved,
            last_improved=tuple(self.last_improved),
            _round=round_,
            _problem=self.problem,
            _seed=self.seed,
        )
        answer = None
        try:
            answer = self.strategy.migrations(state)
            return _pairs(answer, mu)
        except _BadAnswerError as error:
            raise self._failure(iteration, f"{self._place(answer)}{error}") from None
        except (Exception, SystemExit) as error:
            raise self._failure(iteration, explain(error)) from error

    def _failure(self, iteration: int, cause: str) -> RunError:
        return RunError(f"the strategy {self.name} failed in iteration {iteration:,}: {cause}")

    def _place(self, answer: object) -> str:
        """The line at which a generator stands, or else the one that begins the method."""
        if inspect.isgenerator(answer) and (frame := answer.gi_frame):
            return f"{place(frame.f_code.co_filename, frame.f_lineno)}: "
        code = getattr(inspect.unwrap(self.strategy.migrations), "__code__", None)
        return f"{place(code.co_filename, code.co_firstlineno)}: " if code else ""


def _pairs(answer: Any, mu: int) -> list[tuple[int, int]]:
    if not isinstance(answer, Iterable):
        raise _BadAnswerError(f"migrations must give (sender, receiver) pairs, not {shown(answer)}")
    pairs = []
    for pair in islice(answer, MAX_PAIRS):
        if type(pair) is tuple and len(pair) == 2 and type(pair[0]) is type(pair[1]) is int:
            sender, receiver = pair
        else:
            sender, receiver = pair = _whole_numbers(pair)
        if not (0 <= sender < mu and 0 <= receiver < mu):
            raise _BadAnswerError(
                f"the pair ({shown(sender)}, {shown(receiver)}) names a colony that there is "
                f"not; with mu = {mu} they count from 0 to {mu - 1}"
            )
        if sender == receiver:
            raise _BadAnswerError(f"colony {sender} cannot send to itself")
        pairs.append(pair)
    if len(pairs) == MAX_PAIRS:
        raise _BadAnswerError(f"migrations gave {MAX_PAIRS:,} pairs and had not ended")
    return pairs


def _whole_numbers(pair: Any) -> tuple[int, int]:
    try:
        sender, receiver = pair
        # A set does not tell which of its two is the sender.
        if not (isinstance(pair, set | frozenset | dict) or bool in (type(sender), type(receiver))):
            return index(sender), index(receiver)
    except (TypeError, ValueError):
        pass
    raise _BadAnswerError(f"a pair is the numbers of a sender and a receiver, not {shown(pair)}")

"""Which colonies a colony sends its best tour to (the topology), and when (the schedule)."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from numbers import Integral
from typing import Any

from pyaco.errors import InputError
from pyaco.limits import ITERATIONS

Links = tuple[tuple[int, int], ...]
Topology = str | os.PathLike[str] | Iterable[Any]
"""A name, a file, pairs or a graph. Settings holds a name, a path as text, or Links."""

TOPOLOGIES: dict[str, Callable[[int, int], Iterable[int]]] = {
    "pir": lambda sender, mu: (),
    "ring": lambda sender, mu: ((sender + 1) % mu,),
    "cube": lambda sender, mu: (sender ^ (1 << bit) for bit in range(mu.bit_length() - 1)),
    "compl": lambda sender, mu: range(mu),
}
TOPOLOGY_CHOICES = f"{', '.join(TOPOLOGIES)} or a file of links"
_SENDS_PER_ENVIRONMENT = {"short": 100, "long": 10}

# Twice all that the most colonies can have, so that only an endless supply meets it.
MAX_PAIRS = 2_100_000
_LISTED_PAIRS = 4
_MAX_CHARACTERS = 16_000_000
# Not compiled here, since every command loads this module and few read links.
_SEPARATORS = r"""(?:->|→|[\s,;|"'])+"""
# A spreadsheet's error, such as #N/A or #REF!, is a damaged link and no comment.
_COMMENT = r"#(?!N/A|[A-Z/0]+[!?]).*"
_COLONY = r"[-+]?\d{1,18}(?:\.0*)?"
_RECEIVER_HEADINGS = {"to", "receiver", "target", "destination"}


def check_topology(topology: object, mu: int) -> str | Links:
    """A topology's name, its links in order, or the path of a file, which is not opened yet."""
    if isinstance(topology, os.PathLike):
        path = os.fsdecode(topology)
        return f"./{path}" if path.lower() in TOPOLOGIES else path
    is_scalar = isinstance(topology, str | bytes) or getattr(topology, "ndim", 1) == 0
    if isinstance(topology, Iterable) and not is_scalar:
        return _given_links(topology, mu)
    if not isinstance(topology, str) or not topology:
        raise InputError(f"topology must be {TOPOLOGY_CHOICES}, not {topology!r}")
    name = topology.lower()
    if name == "cube" and mu.bit_count() != 1:
        below = 1 << (mu.bit_length() - 1)
        raise InputError(
            f"the cube topology needs mu to be a power of two, such as {below} or {2 * below}, "
            f"not {mu}"
        )
    return name if name in TOPOLOGIES else topology


def topology_label(topology: Topology) -> str:
    """Of a checked topology."""
    if not isinstance(topology, tuple):
        return str(topology)
    if 0 < len(topology) <= _LISTED_PAIRS:
        return " ".join(f"{sender}->{receiver}" for sender, receiver in topology)
    return f"{len(topology):,} links"


def check_schedule(schedule: object) -> str | int:
    """A schedule's name, or its number of iterations."""
    if isinstance(schedule, str):
        name = schedule.strip().lower()
        if name in ("automatic", "global") or name in _SENDS_PER_ENVIRONMENT:
            return name
    try:
        number = int(schedule) if isinstance(schedule, str) else schedule
        return int(ITERATIONS.check("schedule", number))
    except ValueError:
        raise InputError(
            f"schedule must be automatic, global, short, long or {ITERATIONS}, not {schedule!r}"
        ) from None


def send_interval(schedule: str | int, frequency: int) -> int:
    """Iterations between sends; 0 where it is a discovery that makes a colony send."""
    if isinstance(schedule, int):
        return schedule
    if schedule not in _SENDS_PER_ENVIRONMENT:
        return 0
    return max(1, frequency // _SENDS_PER_ENVIRONMENT[schedule])


def find_receivers(topology: Topology, mu: int) -> list[list[int]]:
    """For each colony, its receivers in rising order, under a checked topology."""
    if isinstance(topology, str):
        return (named_receivers if topology in TOPOLOGIES else read_receivers)(topology, mu)
    assert isinstance(topology, tuple)
    receivers: list[list[int]] = [[] for _ in range(mu)]
    for sender, receiver in topology:
        receivers[sender].append(receiver)
    return receivers


def named_receivers(name: str, mu: int) -> list[list[int]]:
    return [sorted(set(TOPOLOGIES[name](sender, mu)) - {sender}) for sender in range(mu)]


def read_receivers(path: str, mu: int) -> list[list[int]]:
    """From a file of directed links. A link given twice counts once."""
    # Imported here, since `pyaco --help` loads this module.
    from pyaco.io.text.decoding import read_text
    from pyaco.model.values import located

    if not os.path.lexists(os.path.expanduser(path)):  # noqa: PTH111 (it never raises)
        raise InputError(f"topology must be {TOPOLOGY_CHOICES}, and there is no file {path!r}")
    receivers: list[set[int]] = [set() for _ in range(mu)]
    with located(path):
        text = read_text(path)
        if len(text) > _MAX_CHARACTERS:
            raise InputError(f"a file of links has at most {_MAX_CHARACTERS:,} characters")
        for sender, receiver in _links(text, mu):
            receivers[sender].add(receiver)
        if not any(receivers):
            raise InputError("no links such as '0 1'; for colonies that send nothing, use pir")
    return [sorted(row) for row in receivers]


def _links(text: str, mu: int) -> Iterator[tuple[int, int]]:
    from pyaco.io.text.decoding import numbered_lines
    from pyaco.model.values import shown

    separators, comment, numeral = map(re.compile, (_SEPARATORS, _COMMENT, _COLONY))
    started = receiver_first = False
    for number, line in numbered_lines(text):
        words = [word for word in separators.split(comment.sub("", line)) if word]
        if not words:
            continue
        if not started and _is_heading(words):
            receiver_first = words[0].lower() in _RECEIVER_HEADINGS
            continue
        started = True
        if len(words) != 2 or not all(map(numeral.fullmatch, words)):
            raise InputError(
                f"line {number}: a link is the numbers of a sender and a receiver, such as '0 1', "
                f"not {shown(line)}"
            )
        first, second = (int(word.partition(".")[0]) for word in words)
        _check_link(first, second, mu, f"line {number}")
        yield (second, first) if receiver_first else (first, second)


def _given_links(topology: Any, mu: int) -> Links:
    from pyaco.io.problems.formats.graphs import is_graph

    pairs = topology
    if is_graph(topology):
        for node in topology.nodes:
            _check_colony(node, mu, "topology")
        pairs = (topology if topology.is_directed() else topology.to_directed()).edges()
    if len(pairs := list(islice(pairs, MAX_PAIRS + 1))) > MAX_PAIRS:
        raise InputError(f"a topology has at most {MAX_PAIRS:,} links")
    for pair in pairs:
        is_ordered = isinstance(pair, list | tuple) or getattr(pair, "ndim", 0) == 1
        if not is_ordered or len(pair) != 2:
            raise InputError(f"topology: a link is a pair (sender, receiver), not {pair!r:.40}")
        _check_link(pair[0], pair[1], mu, "topology")
    return tuple(sorted({(int(sender), int(receiver)) for sender, receiver in pairs}))


def _check_link(sender: object, receiver: object, mu: int, where: str) -> None:
    _check_colony(sender, mu, where)
    _check_colony(receiver, mu, where)
    if sender == receiver:
        raise InputError(f"{where}: colony {sender} cannot send to itself")


def _check_colony(colony: object, mu: int, where: str) -> None:
    number = int(colony) if isinstance(colony, Integral) and not isinstance(colony, bool) else None
    if number is None or not 0 <= number < mu:
        from pyaco.model.values import shown

        raise InputError(
            f"{where}: there is no colony {shown(colony if number is None else number)}; with mu = "
            f"{mu} they count from 0 to {mu - 1}"
        )


def _is_heading(words: list[str]) -> bool:
    """A title or the columns' names. 'O 1' and 'link 0 1' are more likely mistyped links."""
    numbers = [bool(re.fullmatch(_COLONY, word)) for word in words]
    if len(words) <= 2:
        return not any(numbers) and any(letter.isalpha() for letter in words[0])
    return not all(numbers[:2]) and not all(numbers[-2:]) and not (numbers[0] and numbers[-1])

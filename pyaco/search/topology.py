"""Which colonies a colony sends its best tour to (the topology), and when (the schedule)."""

import os
import re
from collections.abc import Callable, Iterable, Iterator

from pyaco.errors import InputError
from pyaco.search.limits import ITERATIONS

TOPOLOGIES: dict[str, Callable[[int, int], Iterable[int]]] = {
    "pir": lambda sender, mu: (),
    "ring": lambda sender, mu: ((sender + 1) % mu,),
    "cube": lambda sender, mu: (sender ^ (1 << bit) for bit in range(mu.bit_length() - 1)),
    "compl": lambda sender, mu: range(mu),
}
TOPOLOGY_CHOICES = f"{', '.join(TOPOLOGIES)} or a file of links"
_SENDS_PER_ENVIRONMENT = {"short": 100, "long": 10}

_MAX_CHARACTERS = 16_000_000
# Not compiled here, since every command loads this module and few read links.
_SEPARATORS = r"""(?:->|→|[\s,;|"'])+"""
# A spreadsheet's error, such as #N/A or #REF!, is a damaged link and no comment.
_COMMENT = r"#(?!N/A|[A-Z/0]+[!?]).*"
_COLONY = r"[-+]?\d{1,18}(?:\.0*)?"
_RECEIVER_HEADINGS = {"to", "receiver", "target", "destination"}


def check_topology(topology: object, mu: int) -> str:
    """A topology's name, or the path of a file of links, which is not opened yet."""
    if isinstance(topology, os.PathLike):
        path = os.fsdecode(topology)
        return f"./{path}" if path.lower() in TOPOLOGIES else path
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


def check_schedule(schedule: object) -> str | int:
    """A schedule's name, or its number of iterations."""
    if isinstance(schedule, str):
        name = schedule.strip().lower()
        if name == "automatic" or name in _SENDS_PER_ENVIRONMENT:
            return name
    try:
        number = int(schedule) if isinstance(schedule, str) else schedule
        return int(ITERATIONS.check("schedule", number))
    except ValueError:
        raise InputError(
            f"schedule must be automatic, short, long or {ITERATIONS}, not {schedule!r}"
        ) from None


def send_interval(schedule: str | int, frequency: int) -> int:
    """Iterations between sends; 0 where a colony sends whenever its ants improve its tour."""
    if isinstance(schedule, int):
        return schedule
    if schedule == "automatic":
        return 0
    return max(1, frequency // _SENDS_PER_ENVIRONMENT[schedule])


def named_receivers(name: str, mu: int) -> list[list[int]]:
    """For each colony, its receivers in rising order."""
    return [sorted(set(TOPOLOGIES[name](sender, mu)) - {sender}) for sender in range(mu)]


def read_receivers(path: str, mu: int) -> list[list[int]]:
    """As `named_receivers`, from a file of directed links. A link given twice counts once."""
    # Imported here, since `pyaco --help` loads this module.
    from pyaco.problem.io.files import read_text
    from pyaco.problem.values import located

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
    from pyaco.problem.io.files import numbered_lines
    from pyaco.problem.values import shown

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
        for colony in (first, second):
            if not 0 <= colony < mu:
                raise InputError(
                    f"line {number}: there is no colony {colony}; with mu = {mu} they count "
                    f"from 0 to {mu - 1}"
                )
        if first == second:
            raise InputError(f"line {number}: colony {first} cannot send to itself")
        yield (second, first) if receiver_first else (first, second)


def _is_heading(words: list[str]) -> bool:
    """A title or the columns' names. 'O 1' and 'link 0 1' are more likely mistyped links."""
    numbers = [bool(re.fullmatch(_COLONY, word)) for word in words]
    if len(words) <= 2:
        return not any(numbers) and any(letter.isalpha() for letter in words[0])
    return not all(numbers[:2]) and not all(numbers[-2:]) and not (numbers[0] and numbers[-1])

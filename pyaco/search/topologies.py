"""Which colonies each colony sends its tours to."""

import os
from collections.abc import Callable, Iterable

from pyaco.errors import InputError

TOPOLOGIES: dict[str, Callable[[int, int], Iterable[int]]] = {
    "pir": lambda sender, mu: (),
    "ring": lambda sender, mu: ((sender + 1) % mu,),
    "cube": lambda sender, mu: (sender ^ (1 << bit) for bit in range(mu.bit_length() - 1)),
    "compl": lambda sender, mu: range(mu),
}
TOPOLOGY_CHOICES = f"{', '.join(TOPOLOGIES)} or a file of links"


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


def named_receivers(name: str, mu: int) -> list[list[int]]:
    """For each colony, its receivers in rising order."""
    return [sorted(set(TOPOLOGIES[name](sender, mu)) - {sender}) for sender in range(mu)]

"""Plain TCP tells why an address cannot be reached, where ZeroMQ would retry in silence."""

import socket
import time
from contextlib import suppress
from typing import NamedTuple

from pyaco.cluster.transport.addresses import Address
from pyaco.errors import InputError

_TIMEOUT_SECONDS = 2.0
_ZMTP_MARK = b"\xff"


class Contact(NamedTuple):
    local_host: str
    """This machine's address on the way there."""
    round_trip: float
    speaks_zeromq: bool


def probe(address: Address, *, listen: bool = False) -> Contact:
    """Connect, send nothing and hang up. A failure is an OSError."""
    family, target = _resolve(address)
    with socket.socket(family) as link:
        link.settimeout(_TIMEOUT_SECONDS)
        began = time.perf_counter()
        link.connect(target)
        round_trip, greeting = time.perf_counter() - began, b""
        local = link.getsockname()
        if local == link.getpeername():  # TCP lets a port that nobody listens on call itself.
            raise ConnectionRefusedError(0, "Connection refused")
        if listen:
            with suppress(OSError):
                greeting = link.recv(1)
        return Contact(local[0], round_trip, greeting == _ZMTP_MARK)


def why(error: OSError) -> str:
    return error.strerror or str(error)


def numeric(address: Address) -> Address:
    """ZeroMQ binds to no host name."""
    try:
        return address._replace(host=_resolve(address)[1][0])
    except OSError as error:
        raise InputError(f"cannot listen on {address}: {why(error)}") from None


def _resolve(address: Address) -> tuple[int, tuple[str, int]]:
    family = socket.AF_INET6 if address.ipv6 else socket.AF_INET
    found = socket.getaddrinfo(address.host.encode(), address.port, family, socket.SOCK_STREAM)
    return family, (str(found[0][4][0]), address.port)

"""Plain TCP tells why an address cannot be reached, where ZeroMQ would retry in silence."""

import logging
import socket
import time
from contextlib import suppress
from ipaddress import ip_address
from typing import Any, NamedTuple

from pyaco.cluster.transport.addresses import Address
from pyaco.errors import InputError

_log = logging.getLogger(__name__)
_families: dict[str, int] = {}
_TIMEOUT_SECONDS = 2.0
_ZMTP_MARK = b"\xff"


class Contact(NamedTuple):
    local_host: str
    """This machine's address on the way there."""
    round_trip: float
    speaks_zeromq: bool


def probe(address: Address, *, listen: bool = False) -> Contact:
    """Connect, send nothing and close. A failure is an OSError."""
    local_processes, target = _resolve(address)
    with socket.socket(local_processes) as link:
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
        host = _resolve(address)[1][0]
    except OSError as error:
        raise InputError(f"cannot listen on {address}: {why(error)}") from None
    meant = host == address.host or address.ipv6 or "localhost" in address.host.lower()
    if ip_address(host).is_loopback and not meant:
        _log.warning(
            "On this machine %s stands for %s, which no other machine can reach (see /etc/hosts). "
            "For that, give this machine's network address instead, or %s for all of them.",
            *(address.host, host, "[::]" if ":" in host else "0.0.0.0"),
        )
    return address._replace(host=host)


def has_only_ipv6(name: str) -> bool:
    """ZeroMQ looks a name up in one family, which it must be told."""
    # The last answer is kept, so that a name server's lapse does not change the family.
    with suppress(OSError):
        _families[name] = _families.get(name) or _resolve(Address(name))[0]
    return _families.get(name) == socket.AF_INET6


def _resolve(address: Address) -> tuple[int, tuple[Any, ...]]:
    """IPv4 wherever a name has it, so that both ends of a link choose alike."""
    found = socket.getaddrinfo(address.host.encode(), address.port, type=socket.SOCK_STREAM)
    local_processes, *_, target = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return local_processes, target

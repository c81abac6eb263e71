"""Addresses of the form tcp://HOST:PORT."""

import re
from typing import NamedTuple

from pyaco.errors import InputError

_FORM = re.compile(r"(?:tcp://)?(\[[0-9A-Fa-f:.]+(?:%\w+)?\]|[\w.-]*|\*)(?::(\d{1,5}|\*))?/?", re.A)
_MAX_CHARACTERS = 300


class Address(NamedTuple):
    host: str
    """Empty in a local worker's advertisement, where it stands for the controller's host."""
    port: int = 0
    """0 lets the system choose."""

    def __str__(self) -> str:
        host = f"[{self.host}]" if self.ipv6 else self.host
        return f"tcp://{host}:{self.port}"

    @property
    def ipv6(self) -> bool:
        return ":" in self.host

    @property
    def wildcard(self) -> bool:
        return self.host in ("0.0.0.0", "::")

    def from_inside(self) -> "Address":
        """Where a process of the same machine finds a socket that is bound here."""
        if not self.wildcard:
            return self
        return self._replace(host="::1" if self.ipv6 else "127.0.0.1")


LOOPBACK = Address("127.0.0.1")


def parse(text: str) -> Address | None:
    if len(text) > _MAX_CHARACTERS or not (match := _FORM.fullmatch(text)):
        return None
    host, port = match[1].strip("[]"), int((match[2] or "0").replace("*", "0"))
    return Address("0.0.0.0" if host == "*" else host, port) if port < 1 << 16 else None


def check_address(name: str, text: object, *, needs_port: bool, to_bind: bool) -> Address:
    """A user's address. Only one `to_bind` may have a wildcard for its host or its port."""
    address = parse(text.strip()) if isinstance(text, str) else None
    any_port = to_bind and str(text).endswith((":0", ":*"))
    if not address or not address.host or (needs_port and not address.port and not any_port):
        form = "tcp://HOST:PORT" if needs_port else "tcp://HOST or tcp://HOST:PORT"
        raise InputError(f"{name} must be {form}, not {text!r:.100}")
    if address.wildcard and not to_bind:
        raise InputError(f"{name} must name a machine, and {address.host} is only for listening")
    return address

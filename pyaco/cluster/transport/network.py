"""One process's ZeroMQ context. Each of its listening sockets authenticates its peers."""

import os
import sys
import threading
from hmac import compare_digest

import zmq
from zmq.utils import z85

from pyaco._core import MAX_CITIES
from pyaco.cluster.protocol.channel import MAX_FRAME_BYTES
from pyaco.cluster.transport.addresses import Address, parse

HEARTBEAT_PREFIX = "~"
"""Before a worker's name, it names the socket of its heartbeats."""
_MAX_BYTES = max(MAX_FRAME_BYTES, 4 * MAX_CITIES) + 128  # With room for a topic and for CURVE.
_BACKLOG = 1024
_CONNECT_MS = 3000
"""The system's own retries grow so rare that a healed partition would go unnoticed."""
_USER = b"pyaco"

Socket = zmq.Socket[bytes]


def new_key() -> str:
    """A secret CURVE key, in Z85."""
    return zmq.curve_keypair()[1].decode()


class Network:
    """Both ends of a CURVE link hold the run's key pair, so each proves that it knows the secret.

    In a run on one machine, links between workers use a password instead: there are up to μ² of
    them, and a CURVE handshake takes milliseconds. It is this process's own, so it is worthless to
    whoever takes over the port later.
    """

    def __init__(self, key: str) -> None:
        self.password = os.urandom(16).hex()
        self._secret = key.encode()
        self._public = zmq.curve_public(self._secret)
        self._context = zmq.Context()
        self._sockets: list[Socket] = []
        # Without a handler at this address, a CURVE server admits any key.
        zap = self._context.socket(zmq.REP)
        zap.bind("inproc://zeromq.zap.01")
        threading.Thread(target=self._authenticate, args=(zap,), daemon=True).start()

    def router(self, address: Address) -> tuple[Socket, Address]:
        """A bound socket, and its address with the port filled in."""
        socket = self._socket(zmq.ROUTER)
        socket.router_handover = True
        return _bound(self._curve_server(socket), address)

    def dealer(self, name: str) -> Socket:
        socket = self._curve_client(self._socket(zmq.DEALER))
        socket.routing_id = name.encode()
        return socket

    def publisher(self, address: Address, *, encrypted: bool) -> tuple[Socket, Address]:
        socket = self._socket(zmq.PUB)
        if encrypted:
            self._curve_server(socket)
        else:
            socket.plain_server = True
        return _bound(socket, address)

    def subscriber(self, *, encrypted: bool) -> Socket:
        socket = self._socket(zmq.SUB)
        return self._curve_client(socket) if encrypted else socket

    def monitor(self, socket: Socket, events: int) -> Socket:
        """A socket for `read_events`."""
        address = f"inproc://events-{os.urandom(8).hex()}"
        socket.monitor(address, events)
        reader = self._socket(zmq.PAIR)
        reader.rcvhwm = 0  # A full queue would block all of ZeroMQ.
        reader.connect(address)
        return reader

    def detach(self, socket: Socket) -> Socket:
        """For a thread that will close it, at the latest when the context ends."""
        self._sockets.remove(socket)
        return socket

    def close(self) -> None:
        for socket in self._sockets:
            socket.close()
        self._context.term()

    def _socket(self, kind: int) -> Socket:
        socket = self._context.socket(kind)
        self._sockets = [*(other for other in self._sockets if not other.closed), socket]
        socket.linger = 0
        socket.maxmsgsize = _MAX_BYTES
        socket.connect_timeout = _CONNECT_MS
        return socket

    def _curve_server(self, socket: Socket) -> Socket:
        socket.curve_secretkey = self._secret
        socket.curve_server = True
        return socket

    def _curve_client(self, socket: Socket) -> Socket:
        socket.curve_secretkey = self._secret
        socket.curve_publickey = socket.curve_serverkey = self._public
        return socket

    def _authenticate(self, zap: Socket) -> None:
        """Answer libzmq's authentication requests (ZAP, RFC 27) until the context ends."""
        proofs = {b"CURVE": z85.decode(self._public), b"PLAIN": self.password.encode()}
        try:
            while True:
                version, request, _, _, _, mechanism, *credentials = zap.recv_multipart()
                known = mechanism in proofs and compare_digest(credentials[-1], proofs[mechanism])
                zap.send_multipart([version, request, b"200" if known else b"400", b"", b"", b""])
        except zmq.ContextTerminated:
            zap.close(linger=0)


def connect(socket: Socket, address: Address, password: str = "") -> None:
    # A connection keeps the options that the socket had when it was made.
    if password:
        socket.plain_username = _USER
        socket.plain_password = password.encode()
    socket.ipv6 = address.ipv6 or _is_ipv6_name(address.host)
    socket.connect(str(address))


def _is_ipv6_name(host: str) -> bool:
    if host.replace(".", "").isdecimal():  # Local workers are spared the import.
        return False
    from pyaco.cluster.transport.probing import has_only_ipv6

    return has_only_ipv6(host)


def read_events(monitor: Socket) -> list[int]:
    events = []
    while monitor.poll(0):
        events.append(int.from_bytes(monitor.recv_multipart()[0][:2], sys.byteorder))
    return events


def _bound(socket: Socket, address: Address) -> tuple[Socket, Address]:
    socket.zap_domain = _USER
    socket.backlog = _BACKLOG
    socket.ipv6 = address.ipv6
    socket.bind(str(address))
    bound = parse(socket.getsockopt_string(zmq.LAST_ENDPOINT))
    assert bound
    return socket, address._replace(port=bound.port)

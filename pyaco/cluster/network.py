"""One process's ZeroMQ context. No socket of it is open to a stranger."""

import os
import threading
from hmac import compare_digest

import zmq
from zmq.utils import z85

from pyaco._core import MAX_CITIES
from pyaco.cluster.channel import MAX_FRAME_BYTES

LOOPBACK = "tcp://127.0.0.1:*"
PULSE_PREFIX = "~"
"""Before a worker's name, it names the socket of its heartbeats."""
_MAX_BYTES = max(MAX_FRAME_BYTES, 4 * MAX_CITIES) + 128  # With room for a topic and for CURVE.
_BACKLOG = 1024
_USER = b"pyaco"

Socket = zmq.Socket[bytes]


def new_key() -> str:
    """A secret CURVE key, in Z85."""
    return zmq.curve_keypair()[1].decode()


class Network:
    """Both ends of a CURVE link hold the run's key pair, so each proves that it knows the secret.

    Links between local workers use a password instead: there are up to μ² of them, and a CURVE
    handshake takes milliseconds. It is this process's own, so it is worthless to whoever takes
    over the port later.
    """

    def __init__(self, key: str) -> None:
        self.password = os.urandom(16).hex()
        self._secret = key.encode()
        self._public = zmq.curve_public(self._secret)
        self._context = zmq.Context()
        self._sockets: list[Socket] = []
        # Without a handler at this address, a CURVE server admits any key.
        gate = self._context.socket(zmq.REP)
        gate.bind("inproc://zeromq.zap.01")
        threading.Thread(target=self._keep_gate, args=(gate,), daemon=True).start()

    def router(self, address: str) -> tuple[Socket, str]:
        """A bound socket, and its address with any wildcard filled in."""
        socket = self._socket(zmq.ROUTER)
        socket.curve_secretkey = self._secret
        socket.curve_server = True
        socket.router_handover = True
        return _bound(socket, address)

    def dealer(self, name: str) -> Socket:
        socket = self._socket(zmq.DEALER)
        socket.curve_secretkey = self._secret
        socket.curve_publickey = socket.curve_serverkey = self._public
        socket.routing_id = name.encode()
        return socket

    def publisher(self) -> tuple[Socket, str]:
        """A socket bound on loopback, and its address."""
        socket = self._socket(zmq.PUB)
        socket.plain_server = True
        return _bound(socket, LOOPBACK)

    def subscriber(self) -> Socket:
        return self._socket(zmq.SUB)

    def close(self) -> None:
        for socket in self._sockets:
            socket.close()
        self._context.term()

    def _socket(self, kind: int) -> Socket:
        socket = self._context.socket(kind)
        self._sockets.append(socket)
        socket.linger = 0
        socket.maxmsgsize = _MAX_BYTES
        return socket

    def _keep_gate(self, gate: Socket) -> None:
        """Answer libzmq's authentication requests (ZAP, RFC 27) until the context ends."""
        proofs = {b"CURVE": z85.decode(self._public), b"PLAIN": self.password.encode()}
        try:
            while True:
                version, request, _, _, _, mechanism, *credentials = gate.recv_multipart()
                known = mechanism in proofs and compare_digest(credentials[-1], proofs[mechanism])
                gate.send_multipart([version, request, b"200" if known else b"400", b"", b"", b""])
        except zmq.ContextTerminated:
            gate.close(linger=0)


def listen_to(subscriber: Socket, address: str, password: str) -> None:
    # A connection keeps the options that the socket had when it was made.
    subscriber.plain_username = _USER
    subscriber.plain_password = password.encode()
    subscriber.connect(address)


def _bound(socket: Socket, address: str) -> tuple[Socket, str]:
    socket.zap_domain = _USER
    socket.backlog = _BACKLOG
    socket.bind(address)
    return socket, socket.getsockopt_string(zmq.LAST_ENDPOINT)

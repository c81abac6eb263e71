"""A client without the secret. When its input ends, prints what it got at each address."""

import json
import sys
from socket import create_connection
from urllib.parse import urlsplit

import zmq

from pyaco.cluster.protocol.codec import encode
from pyaco.cluster.protocol.messages import Failed

# A first control frame that would cost a worker its place, were it believed.
_FRAME = (1).to_bytes(8, "little") + bytes(8) + b"\1" + encode([Failed("intruder")])
_ADMITTED = zmq.EVENT_HANDSHAKE_SUCCEEDED
_VERDICTS = (
    _ADMITTED
    | zmq.EVENT_DISCONNECTED
    | zmq.EVENT_HANDSHAKE_FAILED_AUTH
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
)


def credentials(server_key):
    public, secret = zmq.curve_keypair()
    own_key = {"curve_publickey": public, "curve_secretkey": secret}
    yield {}
    yield {"plain_username": b"pyaco", "plain_password": b"0" * 32}
    yield {"plain_username": b"pyaco"}
    yield {**own_key, "curve_serverkey": public}
    if server_key:  # CURVE alone would admit any client that knows it.
        yield {**own_key, "curve_serverkey": server_key.encode()}


def mechanism(address):
    """The security that the socket names in its greeting (ZMTP, RFC 23), then some noise."""
    place = urlsplit(address)
    with create_connection((place.hostname, place.port), 20) as raw, raw.makefile("rb") as stream:
        raw.sendall(b"\xff" + bytes(8) + b"\x7f\3\0")
        greeting = stream.read(64)
        raw.sendall(bytes(range(256)))
    return greeting[12:32].rstrip(b"\0").decode()


def try_to_connect(context, address, kind, credential):
    socket = context.socket(kind)
    for option, value in credential.items():
        setattr(socket, option, value)
    monitor = socket.get_monitor_socket(_VERDICTS)
    monitor.rcvtimeo = 20_000
    if kind == zmq.SUB:
        socket.subscribe(b"")
    else:
        socket.routing_id = b"0"
    socket.connect(address)
    if kind == zmq.DEALER and socket.poll(0, zmq.POLLOUT):
        socket.send(_FRAME, zmq.DONTWAIT)
    return socket, monitor


def main(server_key, *addresses):
    context = zmq.Context()
    tries = {
        address: [
            try_to_connect(context, address, kind, credential)
            for kind in (zmq.DEALER, zmq.SUB)
            for credential in credentials(server_key)
        ]
        for address in addresses
    }
    print("listening", flush=True)
    sys.stdin.read()
    found = {
        address: {
            "mechanism": mechanism(address),
            "admitted": sum(_event(monitor) == _ADMITTED for _, monitor in pairs),
            "read": sum(bool(socket.poll(0)) for socket, _ in pairs),
        }
        for address, pairs in tries.items()
    }
    print(json.dumps(found))
    context.destroy(linger=0)


def _event(monitor):
    return int.from_bytes(monitor.recv_multipart()[0][:2], sys.byteorder)


if __name__ == "__main__":
    main(*sys.argv[1:])

from contextlib import ExitStack, closing

import pytest
import zmq

from pyaco.cluster.transport.addresses import LOOPBACK
from pyaco.cluster.transport.network import Network, connect, new_key

KEY = new_key()


@pytest.fixture
def networks():
    """A server's, one with the same key, and one with another."""
    with ExitStack() as stack:
        yield [stack.enter_context(closing(Network(key))) for key in (KEY, KEY, new_key())]


def test_only_the_key_reaches_the_controller(networks):
    host, ours, theirs = networks
    server, address = host.router(LOOPBACK)
    wrong_key, public_half, no_key = (theirs.dealer(name) for name in "abc")
    public_half.curve_serverkey = zmq.curve_public(KEY.encode())
    no_key.plain_server = False
    assert no_key.mechanism == zmq.NULL
    for client in [wrong_key, public_half, no_key, ours.dealer("rightful")]:
        connect(client, address)
        if client.poll(100, zmq.POLLOUT):
            client.send(b"news")
    assert server.poll(10_000)
    assert server.recv_multipart() == [b"rightful", b"news"]
    assert not server.poll(200)


def test_only_the_password_reads_tours(networks):
    host, ours, theirs = networks
    server, address = host.publisher(LOOPBACK, encrypted=False)
    rightful, wrong_password, no_password = (ours.subscriber(encrypted=False) for _ in range(3))
    connect(no_password, address)
    connect(wrong_password, address, theirs.password)
    connect(rightful, address, host.password)
    connect(rightful, theirs.publisher(LOOPBACK, encrypted=False)[1], theirs.password)
    for client in (wrong_password, no_password, rightful):
        client.subscribe(b"")
    while not rightful.poll(20):
        server.send(b"tour")
    for client in (wrong_password, no_password):
        server.send(b"tour")
        assert not client.poll(100)


def test_only_the_key_reads_tours_between_machines(networks):
    host, ours, theirs = networks
    server, address = host.publisher(LOOPBACK, encrypted=True)
    rightful = ours.subscriber(encrypted=True)
    wrong_key, public_half = (theirs.subscriber(encrypted=True) for _ in range(2))
    public_half.curve_serverkey = zmq.curve_public(KEY.encode())
    no_key, password = (ours.subscriber(encrypted=False) for _ in range(2))
    unauthenticated = [wrong_key, public_half, no_key, password]
    for client in [*unauthenticated, rightful]:
        connect(client, address, host.password if client is password else "")
        client.subscribe(b"")
    while not rightful.poll(20):
        server.send(b"tour")
    for client in unauthenticated:
        server.send(b"tour")
        assert not client.poll(50)

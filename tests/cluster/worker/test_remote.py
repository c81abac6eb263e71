"""`pyaco worker` and `orchestrate --listen`, as commands on loopback."""

import json
import random
import select
import socket
import stat
import threading
from contextlib import contextmanager, suppress

import psutil
import pytest

from pyaco import InputError, __version__, run, work
from pyaco.cluster.transport.addresses import parse
from tests.cluster.conftest import free_address
from tests.cluster.replay import LIVE, finish_as_run_does


@pytest.mark.parametrize("first", ["workers", "controller"])
def test_either_side_may_start_first(command, worker, address, tmp_path, first):
    line = f"orchestrate random:40 --mu 5 --frequency 50 --listen {address} --remote-workers 2"
    line += " --secret-file keys/secret --json"
    if first == "controller":
        (controller := command(line)).says("Listening")
    workers = [worker("--secret-file keys/secret") for _ in range(2)]
    if first == "workers":
        workers[0].says("Waiting for the secret file")
        controller = command(line)
    printed = json.loads(controller.finish())
    expected = run("random:40", mu=5, frequency=50).to_dict()
    assert printed == expected | {"search_seconds": printed["search_seconds"]}
    assert [each.finish() for each in workers] == ["", ""]
    assert stat.S_IMODE((tmp_path / "keys/secret").stat().st_mode) == 0o600


def test_refused_workers_are_told_why_and_the_run_goes_on(command, worker, address, tmp_path):
    controller = command(f"{LIVE} --listen {address} --remote-workers 1")
    (tmp_path / "other").write_text("not the secret of this run")
    other_secret = worker("--secret-file other")
    older = worker(prelude="import pyaco.cluster.worker.worker as w; w.__version__ = '0.0.1'")
    older.finish(1)
    other_secret.finish(1)
    for log in (older.log, controller.log):
        assert f"runs pyaco '0.0.1' and the controller '{__version__}'" in log
    assert "their secrets differ" in other_secret.log
    controller.says("another secret, or none")
    worker()
    finish_as_run_does(controller, tmp_path)


def test_a_worker_gives_up_on_a_controller_that_never_comes(worker, address):
    (waiting := worker("--patience 1")).finish(1)
    assert f"in vain for a controller at {address} (Connection refused)" in waiting.log


def test_an_unreachable_neighbour_is_named_and_relayed(command, worker, address, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        nowhere = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        controller = command(f"{LIVE} --listen {address} --remote-workers 2")
        worker(f"--bind tcp://127.0.0.1 --advertise {nowhere}")
        worker().says(f"cannot reach its neighbour at {nowhere}")
        controller.says(f"cannot reach its neighbour at {nowhere}")
        finish_as_run_does(controller, tmp_path)


@contextmanager
def forwarding(target):
    """As NAT does. Gives the outer address, and an event that is set once a tour has passed."""
    passed = threading.Event()

    def carry(outer):
        volume = 0
        with outer, suppress(OSError), socket.create_connection(parse(target)) as inner:
            while data := (source := select.select([outer, inner], [], [])[0][0]).recv(1 << 16):
                (inner if source is outer else outer).sendall(data)
                volume += len(data) * (source is inner)
                if volume > 500:  # The handshake is shorter.
                    passed.set()

    def accept():
        with suppress(OSError):
            while True:
                threading.Thread(target=carry, args=(server.accept()[0],), daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=accept, daemon=True).start()
        yield f"tcp://127.0.0.1:{server.getsockname()[1]}", passed


def test_tours_go_by_the_advertised_address_to_a_fixed_port(command, worker, address):
    with forwarding(fixed := free_address()) as (outer, passed):
        controller = command(f"{LIVE} --mu 16 --listen {address} --remote-workers 2")
        hidden = worker(f"--bind {fixed} --advertise {outer}")
        worker()
        controller.answer()
        sockets = psutil.Process(hidden.pid).net_connections()
        assert [x.laddr for x in sockets if x.status == psutil.CONN_LISTEN] == [parse(fixed)]
        choices = random.Random(0)
        while not passed.is_set():  # Moves half of the cities, for the ants to have news.
            moved = [
                {"id": city, "x": choices.randrange(9999), "y": 400 * city} for city in range(1, 21)
            ]
            change = json.dumps({"remove": list(range(1, 21)), "add": moved})
            assert "error" not in controller.ask(change)
        controller.finish()


@pytest.mark.parametrize("side", ["orchestrate --listen", "worker --controller {0} --bind"])
def test_a_port_in_use_is_named(command, side):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"tcp://127.0.0.1:{taken.getsockname()[1]}"
        (process := command(f"{side.format(address)} {address}")).finish(2)
    assert f"cannot listen on {address}: Address already in use" in process.log


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"controller": "127.0.0.1"}, "controller must be tcp://HOST:PORT"),
        ({"controller": "ipc:///tmp/socket"}, "controller must be"),
        ({"controller": "tcp://127.0.0.1:70000"}, "controller must be"),
        ({"controller": "tcp://*:1"}, "only for listening"),
        ({"advertise": "tcp://0.0.0.0"}, "only for listening"),
        ({"bind": "tcp://"}, "bind must be"),
        ({"patience": 0}, "patience"),
    ],
)
def test_bad_options_of_a_worker(options, cause, address):
    with pytest.raises(InputError, match=cause):
        work(**{"controller": address} | options)

"""Clients without the secret, at every socket that the processes of a real run listen on."""

import json
import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import zmq

from pyaco.cluster.transport.secret import VARIABLE, derive_key
from tests.cluster.replay import CHANGES, LIVE, finish_as_run_does


@pytest.mark.parametrize("remote", [False, True])
def test_clients_without_the_secret_read_nothing_and_change_nothing(
    command, worker, address, tmp_path, remote
):
    options = f"--workers 1 --listen {address} --remote-workers 1" if remote else "--workers 2"
    controller = command(f"{LIVE} {options} --patience 100")
    started = [controller, worker()] if remote else [controller]
    controller.answer()
    processes = [psutil.Process(each.pid) for each in started]
    processes += processes[0].children(recursive=True)
    ports = [x.laddr for p in processes for x in p.net_connections() if x.status == "LISTEN"]
    assert [port.ip for port in ports] == ["127.0.0.1"] * 3
    secret = os.environ[VARIABLE]
    assert not any(secret in word for process in processes for word in process.cmdline())

    public_key = zmq.curve_public(derive_key(secret.encode()).encode()).decode() if remote else ""
    script = [sys.executable, Path(__file__).with_name("unauthenticated_client.py"), public_key]
    addresses = [f"tcp://{ip}:{port}" for ip, port in ports]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*script, *addresses], **pipes) as client:
        client.stdout.readline()
        for change in CHANGES[:3]:  # Tours and orders flow while it listens.
            controller.ask(change)
        found = json.loads(client.communicate()[0])
    tours = "CURVE" if remote else "PLAIN"
    assert [found[each] for each in addresses] == [
        {"mechanism": mechanism, "admitted": 0, "read": 0} for mechanism in ("CURVE", tours, tours)
    ]
    finish_as_run_does(controller, tmp_path, 3)
    assert "rebuilt" not in controller.log

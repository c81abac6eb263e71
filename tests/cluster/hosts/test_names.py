"""Host names, from an /etc/hosts of the test's own."""

import json
import shutil

import pytest

from pyaco import run

LINE = "orchestrate random:30 --mu 4 --frequency 50 --json"


@pytest.fixture
def on(hosts, tmp_path):
    """The prefix of a command on a host that knows these names and no others."""
    if not shutil.which("unshare"):
        pytest.skip("needs unshare")

    def on(host, names):
        (tmp_path / f"{host.name}.hosts").write_text(names)
        script = 'mount --bind "$0" /etc/hosts && exec "$@"'
        return [*host.prefix, "unshare", "--mount", "sh", "-c", script, f"{host.name}.hosts"]

    return on


def test_names_that_have_only_ipv6(hosts, on, command):
    names = "".join(f"fd77::{number + 1} node{number}\n" for number in range(3))
    for number, host in enumerate(hosts):
        host.configure(f"address add fd77::{number + 1}/64 dev eth0 nodad")
    line = f"{LINE} --listen tcp://node0:5555 --remote-workers 2"
    controller = command(line, prefix=on(hosts[0], names))
    line = "worker --controller tcp://node0:5555 --threads 1"
    workers = [
        command(line, prefix=on(hosts[1], names)),
        command(f"{line} --bind tcp://node2 --advertise tcp://node2", prefix=on(hosts[2], names)),
    ]
    printed, expected = json.loads(controller.finish()), run("random:30", mu=4, frequency=50)
    assert printed == expected.to_dict() | {"search_seconds": printed["search_seconds"]}
    assert "Listening on tcp://[fd77::1]:5555" in controller.log
    assert [each.finish() for each in workers] == ["", ""]
    assert "cannot reach" not in controller.log


@pytest.mark.parametrize(("name", "warned"), [("head", True), ("localhost", False)])
def test_a_name_that_stands_for_loopback_gets_a_warning(hosts, on, command, name, warned):
    prefix = on(hosts[0], "127.0.0.1 localhost\n127.0.1.1 head\n")
    (controller := command(f"{LINE} --listen tcp://{name}:5555", prefix=prefix)).finish()
    assert ("which no other machine can reach" in controller.log) == warned
    assert ("head stands for 127.0.1.1" in controller.log) == warned

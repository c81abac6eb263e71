"""Hosts on a switch, and the faults of their links.

The switch has a namespace of its own and no uplink, so no packet can leave the test.
"""

import json
import os
import secrets
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path


def obstacle(*, delay: bool = False) -> str | None:
    """Why hosts cannot be made here, if they cannot."""
    tools = {"ip": "iproute2", "nft": "nftables", "nsenter": "util-linux"}
    if delay:
        tools |= {"vde_switch": "vde-switch", "wirefilter": "vde-wirefilter"}
    if missing := [package for tool, package in tools.items() if not shutil.which(tool)]:
        return f"test hosts need Linux with {' and '.join(missing)}"
    if os.geteuid():
        return "test hosts are network namespaces, which need root"
    try:
        with lan(1) as (host,), host.losing(100):
            return None
    except subprocess.CalledProcessError as error:
        return f"test hosts cannot be made here: {error.stderr.strip()}"


def _call(*command: str, script: str = "") -> str:
    return subprocess.run(command, input=script, capture_output=True, text=True, check=True).stdout


@dataclass(frozen=True)
class Host:
    name: str
    address: str = ""

    @property
    def prefix(self) -> list[str]:
        """Before a command, runs it on this host, in the same process."""
        # `ip netns exec` would hide the control groups, which a container does not.
        return ["nsenter", f"--net=/run/netns/{self.name}"]

    def call(self, *command: str, script: str = "") -> str:
        return _call(*self.prefix, *command, script=script)

    def configure(self, *lines: str) -> None:
        _call("ip", "-netns", self.name, "-batch", "-", script="\n".join(lines))

    def processes(self) -> list[int]:
        return [int(pid) for pid in _call("ip", "netns", "pids", self.name).split()]

    @contextmanager
    def losing(self, percent: int, peer: "Host | None" = None) -> Iterator[list[int]]:
        """Silently drop that share of the packets to and from one peer, or all.

        Afterwards the list holds how many were dropped.
        """
        table = f"faults{secrets.token_hex(4)}"
        chance = f"numgen random mod 100 < {percent}" if percent < 100 else ""
        # On the switch: a sender whose own firewall drops a packet is told, and tries again.
        switch, dropped = Host(self.name.rpartition("-")[0]), list[int]()
        rules = "".join(
            f"ip {own} {self.address} {f'ip {other} {peer.address}' if peer else ''} "
            f"{chance} counter drop\n"
            for own, other in [("saddr", "daddr"), ("daddr", "saddr")]
        )
        chain = f"chain drops {{ type filter hook forward priority 0\n{rules} }}"
        switch.call("nft", "-f", "-", script=f"table bridge {table} {{\n{chain}\n}}\n")
        try:
            yield dropped
        finally:
            listing = json.loads(switch.call("nft", "--json", "list", "table", "bridge", table))
            switch.call("nft", "delete", "table", "bridge", table)
            steps = (s for x in listing["nftables"] for s in x.get("rule", {}).get("expr", []))
            dropped.append(sum(step["counter"]["packets"] for step in steps if "counter" in step))


@contextmanager
def _namespace(host: Host) -> Iterator[Host]:
    _call("ip", "netns", "add", host.name)
    try:
        yield host
    finally:
        for pid in host.processes():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        _call("ip", "netns", "delete", host.name)


@contextmanager
def lan(count: int, delay_ms: float = 0) -> Iterator[list[Host]]:
    """Hosts whose packets to each other take `delay_ms`. Whatever runs on them ends with them."""
    name = f"pyaco-{secrets.token_hex(4)}"
    with ExitStack() as stack:
        switch = stack.enter_context(_namespace(Host(name)))
        switch.configure("link add lan type bridge", "link set lan up")
        hosts = [Host(f"{name}-{n}", f"10.77.0.{n + 1}") for n in range(count)]
        for number, host in enumerate(hosts):
            stack.enter_context(_namespace(host))
            port = f"port{number}"
            switch.configure(f"link add {port} up type veth peer name eth0 netns {host.name}")
            # Whole packets of the usual size, not the kernel's bundles of them, are lost.
            host.configure(
                f"address add {host.address}/24 dev eth0",
                "link set eth0 gso_max_segs 1 up",
                "link set lo up",
            )
            if delay_ms:
                port = stack.enter_context(_slow_link(switch, port, delay_ms / 2))
            switch.configure(f"link set {port} master lan")
        yield hosts


@contextmanager
def _slow_link(switch: Host, port: str, delay_ms: float) -> Iterator[str]:
    """Gives the far end of a wire from `port`. VDE delays it, since not every kernel has netem."""
    near, far, bridge = f"{port}near", f"{port}far", f"{port}bridge"
    switch.configure(
        f"tuntap add {near} mode tap",
        f"tuntap add {far} mode tap",
        f"link add {bridge} up type bridge",
        f"link set {port} master {bridge}",
        f"link set {near} master {bridge} up",
        f"link set {far} up",
    )
    with ExitStack() as stack:

        def start(*command: str) -> None:
            # Both programs end when their input does.
            process = subprocess.Popen(
                [*switch.prefix, *command],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            stack.enter_context(process)
            stack.callback(process.kill)

        folder = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "hub"
        start("vde_switch", "--hub", "--tap", near, "--sock", str(folder))
        deadline = time.monotonic() + 10
        while not (folder / "ctl").exists():
            if time.monotonic() > deadline:
                raise TimeoutError("vde_switch did not start")
            time.sleep(0.02)
        start("wirefilter", "-v", f"{folder}:tap://{far}", "-d", f"{delay_ms:g}")
        yield far

"""The commands that a user would type on each host, and what can be seen of them from outside."""

import json
import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from tests.cluster.hosts.network import Host

PYACO = [sys.executable, "-m", "pyaco"]
_PROGRESS = re.compile(rb"iteration ([\d,]+)/([\d,]+) ")
_DISPLAY = re.compile(r"\x1b\[[\d;?]*\w|━|╸|╺|\d+%.*|environment \d+/.*|Starting")

Process = subprocess.Popen[bytes]


def run_alone(arguments: Sequence[str], prefix: Sequence[str] = ()) -> dict[str, Any]:
    command = [*prefix, *PYACO, "run", *arguments, "--threads", "1", "--json"]
    return dict(json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout))


def substance(result: dict[str, Any]) -> dict[str, Any]:
    """All that one seed determines."""
    return {
        k: v for k, v in result.items() if k not in ("search_seconds", "resumed_from_iteration")
    }


class Cluster:
    """The controller is on the first host, and a worker on each of the others."""

    def __init__(self, hosts: Sequence[Host], folder: Path, arguments: Sequence[str]) -> None:
        self.hosts = hosts
        self.address = f"tcp://{hosts[0].address}:5555"
        self.workers: dict[Host, Process] = {}
        self.readings: list[float] = []
        """Each share of the iterations that the controller has displayed, but for none and all."""
        self._folder = folder
        self._arguments = arguments
        self._secret = ["--secret-file", str(folder / "secret")]
        self._started: list[Process] = []
        self._readers: list[threading.Thread] = []
        self._display = b""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for process in self._started:
            process.kill()
            process.wait()

    def start_controller(self, *options: str, watched: bool = False) -> None:
        """A watched one has a terminal, whose live display fills `readings`."""
        workers = ["--listen", self.address, "--remote-workers", str(len(self.hosts) - 1)]
        command = ["orchestrate", *self._arguments, *workers, *self._secret, *options, "--json"]
        screen, terminal = os.openpty() if watched else os.pipe()
        with (self._folder / "result.json").open("wb") as output:
            self.controller = self._start(self.hosts[0].prefix, command, output.fileno(), terminal)
        os.close(terminal)
        self._readers.append(threading.Thread(target=self._watch, args=(screen,), daemon=True))
        self._readers[-1].start()

    def start_worker(self, host: Host, *options: str, prefix: Sequence[str] = ()) -> None:
        command = ["worker", "--controller", self.address, *self._secret, "--threads", "1"]
        with (self._folder / f"{host.address}.log").open("ab") as log:
            self.workers[host] = self._start(
                [*prefix, *host.prefix], [*command, *options], log.fileno(), log.fileno()
            )

    def wait_for(self, condition: Callable[[], object], seconds: float = 60) -> bool:
        """False if the controller ends first."""
        deadline = time.monotonic() + seconds
        while self.controller.poll() is None:
            if condition():
                return True
            if time.monotonic() > deadline:
                raise TimeoutError(f"nothing happened for {seconds:g} s\n{self.logs()}")
            time.sleep(0.02)
        return False

    def reach(self, share: float) -> bool:
        return self.wait_for(lambda: self.readings and self.readings[-1] >= share)

    def result(self, seconds: float = 60) -> dict[str, Any]:
        self.wait_for(lambda: False, seconds)
        self._readers[-1].join(5)
        if status := self.controller.returncode:
            raise RuntimeError(f"the controller ended with status {status}\n{self.logs()}")
        return dict(json.loads((self._folder / "result.json").read_bytes()))

    def leftovers(self, seconds: float) -> list[int]:
        """The processes on any host that do not end by themselves in that time."""
        deadline = time.monotonic() + seconds
        for process in self._started:
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(0, deadline - time.monotonic()))
        return [pid for host in self.hosts for pid in host.processes()]

    def logs(self) -> str:
        lines = (_DISPLAY.sub("", x) for x in self._display.decode(errors="replace").splitlines())
        logs = [f"controller: {line.strip()}" for line in lines if line.strip()]
        for path in sorted(self._folder.glob("*.log")):
            logs += [f"{path.stem}: {line}" for line in path.read_text().splitlines()]
        return "\n".join(logs)

    def _start(self, prefix: Sequence[str], command: list[str], out: int, err: int) -> Process:
        process = subprocess.Popen(
            [*prefix, *PYACO, *command],
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=err,
            env={**os.environ, "TERM": "xterm", "COLUMNS": "300", "NO_COLOR": "1"},
        )
        self._started.append(process)
        return process

    def _watch(self, screen: int) -> None:
        with os.fdopen(screen, "rb", buffering=0) as stream, suppress(OSError):
            while data := stream.read(1 << 16):
                self._display += data
                if shown := _PROGRESS.findall(data):
                    done, total = (int(number.replace(b",", b"")) for number in shown[-1])
                    if 0 < done < total and self.readings[-1:] != [done / total]:
                        self.readings.append(done / total)

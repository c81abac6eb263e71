"""Starts and stops local workers, through the fork server."""

import asyncio
import os
import selectors
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

from pyaco.errors import RunError

_FORKSERVER = [sys.executable, "-P", "-m", "pyaco.cluster.worker.forkserver"]
_STOP_SECONDS = 2.0
_EXIT_SECONDS = 0.5


class Launcher:
    def __init__(self) -> None:
        self.on_exit: Callable[[str, str], None] = lambda name, reason: None
        """Called with a worker's name and how it ended."""
        self._loop = asyncio.get_running_loop()
        self._running: set[str] = set()
        self._started = 0
        self._forkserver: subprocess.Popen[bytes] | None = None

    def prepare(self) -> None:
        if self._forkserver is None:
            self._open()

    def start(self, address: str, key: str, host: str) -> str:
        """Start a worker for the controller at `address`, and give its name.

        Where there are remote workers too, it publishes to them on `host`.
        """
        self.prepare()
        name = str(self._started)
        self._started += 1
        self._running.add(name)
        self._write(f"start {name} {address} {key} {host}")
        return name

    def stop(self, name: str) -> None:
        if name in self._running:
            self._write(f"stop {name}")
            self._loop.call_later(_STOP_SECONDS, self._force_stop, name)

    def close(self) -> None:
        """Returns once every worker has ended. It does not await, so it cannot be cancelled."""
        self._running.clear()
        if self._forkserver is None:
            return
        self._input.close()
        with selectors.DefaultSelector() as selector:
            selector.register(self._output, selectors.EVENT_READ)
            while selector.select(_EXIT_SECONDS) and self._output.read(1 << 16):
                pass
        self._kill_forkserver()

    def _open(self) -> None:
        if not hasattr(os, "fork"):
            raise RunError("local workers need Linux, macOS or WSL; `run` gives the same result")
        try:
            # In a process group of their own, workers get no Ctrl-C from the terminal.
            self._forkserver = subprocess.Popen(
                _FORKSERVER,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                process_group=0,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            )
        except OSError as error:
            raise RunError(f"could not start the workers: {error}") from error
        assert self._forkserver.stdin
        assert self._forkserver.stdout
        self._input, self._output, self._unread = (
            self._forkserver.stdin,
            self._forkserver.stdout,
            b"",
        )
        self._loop.add_reader(self._output, self._read)

    def _write(self, line: str) -> None:
        with suppress(BrokenPipeError):  # `_read` is about to find the fork server gone.
            self._input.write(f"{line}\n".encode())

    def _read(self) -> None:
        if not (data := self._output.read(1 << 16)):
            self._lose_all("ended with its parent process")
            return
        *lines, self._unread = (self._unread + data).split(b"\n")
        for line in lines:
            name, _, status = line.decode(errors="replace").partition(" ")
            if name in self._running:
                self._running.remove(name)
                how = f"signal {status[1:]}" if status.startswith("-") else f"status {status}"
                self.on_exit(name, f"ended with {how}")

    def _force_stop(self, name: str) -> None:
        if name in self._running:
            self._lose_all("was stopped with its frozen parent process")

    def _lose_all(self, reason: str) -> None:
        self._kill_forkserver()
        lost, self._running = self._running, set()
        for name in sorted(lost):
            self.on_exit(name, reason)

    def _kill_forkserver(self) -> None:
        forkserver, self._forkserver = self._forkserver, None
        assert forkserver
        self._loop.remove_reader(self._output)
        # Until it is waited for, its id cannot pass to another process.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(forkserver.pid, signal.SIGKILL)
        forkserver.wait()
        self._input.close()
        self._output.close()

"""The parent of the local workers: it imports their code once, and forks one on request.

A fork takes milliseconds where a fresh interpreter takes a tenth of a second. This process has no
threads and no ZeroMQ context, which is what makes forking safe.

Standard input brings lines `start NAME ADDRESS KEY [HOST]` and `stop NAME`. Standard output
gives `NAME STATUS` for each worker that has ended. When the input or the controller ends, all do.
"""

import gc
import os
import select
import signal
import sys
import threading
from contextlib import suppress
from typing import NoReturn

from pyaco.cluster.worker.loop import serve

_WATCH_SECONDS = 0.05
_STDIN, _STDOUT = 0, 1


class _ForkServer:
    def __init__(self) -> None:
        self._children: dict[int, str] = {}
        # Nothing is ever written: the workers see the end of it if this process is killed.
        self._parent_pipe, self._parent_pipe_writer = os.pipe()

    def handle_requests(self) -> None:
        controller, unread = os.getppid(), b""
        # A fork of the controller could hold the input open after the controller's death.
        while os.getppid() == controller:
            if select.select([_STDIN], [], [], _WATCH_SECONDS)[0]:
                if not (data := os.read(_STDIN, 1 << 16)):
                    return
                *lines, unread = (unread + data).split(b"\n")
                for line in lines:
                    self._execute(*line.decode().split())
            while self._children and (ended := os.waitpid(-1, os.WNOHANG))[0]:
                name, status = self._children.pop(ended[0]), os.waitstatus_to_exitcode(ended[1])
                os.write(_STDOUT, f"{name} {status}\n".encode())

    def end(self) -> None:
        # Workers hold nothing that needs saving, and only SIGKILL ends a stopped one.
        for child in self._children:
            os.kill(child, signal.SIGKILL)
        for child in self._children:
            os.waitpid(child, 0)

    def _execute(self, verb: str, name: str, *arguments: str) -> None:
        if verb == "stop":
            for child in (child for child, known in self._children.items() if known == name):
                os.kill(child, signal.SIGKILL)
        elif child := os.fork():
            self._children[child] = name
        else:
            self._become_worker(name, *arguments)

    def _become_worker(self, name: str, address: str, key: str, host: str = "") -> NoReturn:
        try:
            os.close(self._parent_pipe_writer)
            nowhere = os.open(os.devnull, os.O_RDWR)
            os.dup2(nowhere, _STDIN)
            os.dup2(nowhere, _STDOUT)
            threading.Thread(target=self._exit_with_parent, daemon=True).start()
            serve(address, key, name, host)
        except Exception as error:
            print(f"Worker {name} could not start: {error}", file=sys.stderr)
        finally:
            os._exit(1)

    def _exit_with_parent(self) -> NoReturn:
        os.read(self._parent_pipe, 1)
        os._exit(1)


def main() -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    gc.freeze()  # Keeps the collector from copying the shared pages.
    forkserver = _ForkServer()
    try:
        with suppress(BrokenPipeError):
            forkserver.handle_requests()
    except OSError as error:
        print(f"Could not start a worker: {error}", file=sys.stderr)
    finally:
        forkserver.end()
    os._exit(0)


if __name__ == "__main__":
    main()

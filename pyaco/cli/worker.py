"""The command `worker`."""

import threading
from typing import Annotated

import typer

from pyaco.cli import terminal
from pyaco.cli.options import SecretFileOption, option
from pyaco.system.signals import TerminationSignals


def worker(
    *,
    controller: Annotated[
        str, option("--controller", "ADDRESS", "Where the controller listens: tcp://HOST:PORT.")
    ],
    secret_file: SecretFileOption = None,
    bind: Annotated[
        str | None,
        option(
            "--bind",
            "ADDRESS",
            "Where other workers fetch this one's tours: tcp://HOST[:PORT]. By default the address "
            "that leads to the controller, and any port.",
        ),
    ] = None,
    advertise: Annotated[
        str | None,
        option(
            "--advertise",
            "ADDRESS",
            "What other workers are told instead, as behind NAT: tcp://HOST[:PORT].",
        ),
    ] = None,
    threads: Annotated[
        int | None, option("--threads", "N", "Threads to search on. By default the usable cores.")
    ] = None,
    patience: Annotated[
        float | None,
        option("--patience", "SECONDS", "Give up after this long without a controller (60)."),
    ] = None,
) -> None:
    """Join 'pyaco orchestrate --listen ADDRESS --remote-workers N' from any machine. The problem
    and the settings come from the controller.

    It may start first, joins again after a break, and exits when the run ends.
    """
    from pyaco.cluster.worker.remote import work

    terminal.show_log()
    stop = threading.Event()
    with TerminationSignals() as signals, signals.calling(stop.set):
        work(
            controller,
            secret_file=secret_file,
            bind=bind,
            advertise=advertise,
            threads=threads,
            patience=patience,
            stop=stop,
        )
    raise typer.Exit(signals.status)

"""The commands `orchestrate` and `run`."""

from typing import Annotated, Any

import typer

from pyaco.cli.options import (
    InstanceArgument,
    JsonOption,
    OutOption,
    SecretFileOption,
    ThreadsOption,
    option,
    with_reading,
    with_settings,
)
from pyaco.search.settings import DEFAULT_INSTANCE, LIVE, Settings

WorkersOption = Annotated[
    int | None,
    typer.Option(
        "--workers",
        metavar="N",
        help="Local worker processes. By default one for each colony, up to what the machine can "
        "hold, and none with --remote-workers. Never changes the result.",
    ),
]
ListenOption = Annotated[
    str | None,
    option(
        "--listen",
        "ADDRESS",
        "Where 'pyaco worker' joins: tcp://HOST:PORT, with 0.0.0.0 for all interfaces. By default "
        "tcp://127.0.0.1:7557.",
    ),
]
RemoteWorkersOption = Annotated[
    int, option("--remote-workers", "N", "Wait for N workers to join. More may join later.")
]
PatienceOption = Annotated[
    float | None,
    option("--patience", "SECONDS", "Rebuild a worker's colonies after this long a silence (5)."),
]
PaceOption = Annotated[
    str | None,
    option(
        "--pace",
        "exact|free",
        "exact (the default) gives the result of 'pyaco run'. At free pace no colony waits for "
        "another, and the result is not repeatable.",
    ),
]
SecondsOption = Annotated[
    float | None,
    option(
        "--seconds", "S", "Search each environment for S seconds, not f iterations, at free pace."
    ),
]
CheckpointOption = Annotated[
    str | None,
    option("--checkpoint", "DIR", "Keep the run's state here. The same command resumes it."),
]


@with_reading
@with_settings()
def orchestrate(
    instance: InstanceArgument = DEFAULT_INSTANCE,
    *,
    workers: WorkersOption = None,
    threads: ThreadsOption = None,
    listen: ListenOption = None,
    remote_workers: RemoteWorkersOption = 0,
    secret_file: SecretFileOption = None,
    patience: PatienceOption = None,
    pace: PaceOption = None,
    seconds: SecondsOption = None,
    checkpoint: CheckpointOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
    reading: dict[str, Any],
    **options: Any,
) -> None:
    """Search a changing problem with μ ant colonies in worker processes, which send each other
    their best tours over ZeroMQ. The workers are started and stopped for you.

    Prints the offline performance: the mean, over all iterations, of the shortest tour since the
    last change. The defaults are the paper's.

    With '--changes -' it takes changes from standard input, and answers each as 'pyaco track' does.
    """
    from pyaco.cli.engines import in_workers
    from pyaco.cli.searching import search

    settings = Settings(**options)
    local = {"workers": workers, "threads": threads, "patience": patience}
    remote = {"listen": listen, "remote_workers": remote_workers, "secret_file": secret_file}
    arrangement = {**local, **remote, "pace": pace, "seconds": seconds, "checkpoint": checkpoint}
    if settings.changes == LIVE:
        from pyaco.cli.following import follow_input

        follow_input(instance, reading, settings, arrangement, out)
    else:
        search(in_workers(**arrangement), instance, reading, settings, out, as_json)


@with_reading
@with_settings()
def run(
    instance: InstanceArgument = DEFAULT_INSTANCE,
    *,
    threads: ThreadsOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
    reading: dict[str, Any],
    **options: Any,
) -> None:
    """Search a changing problem with μ ant colonies in one process, on threads.

    The result is that of 'pyaco orchestrate' with the same options, to the last bit.
    """
    from pyaco.cli.engines import in_process
    from pyaco.cli.searching import search

    search(in_process(threads), instance, reading, Settings(**options), out, as_json)

"""The commands `orchestrate` and `run`."""

from typing import Annotated, Any

import typer

from pyaco.cli.options import (
    InstanceArgument,
    JsonOption,
    OutOption,
    ThreadsOption,
    with_settings,
)
from pyaco.search.settings import DEFAULT_INSTANCE, Settings

WorkersOption = Annotated[
    int | None,
    typer.Option(
        "--workers",
        metavar="N",
        help="Local worker processes. By default one for each colony, up to what the machine can "
        "hold. Never changes the result.",
    ),
]


@with_settings()
def orchestrate(
    instance: InstanceArgument = DEFAULT_INSTANCE,
    *,
    workers: WorkersOption = None,
    threads: ThreadsOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
    **options: Any,
) -> None:
    """Search a changing problem with μ ant colonies in worker processes, which send each other
    their best tours over ZeroMQ. The workers are started and stopped for you.

    Prints the offline performance: the mean, over all iterations, of the shortest tour since the
    last change. The defaults are the paper's.
    """
    from pyaco.cli.engines import in_workers
    from pyaco.cli.searching import search

    search(in_workers(workers, threads), instance, Settings(**options), out, as_json)


@with_settings()
def run(
    instance: InstanceArgument = DEFAULT_INSTANCE,
    *,
    threads: ThreadsOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
    **options: Any,
) -> None:
    """Search a changing problem with μ ant colonies in one process, on threads.

    The result is that of 'pyaco orchestrate' with the same options, to the last bit.
    """
    from pyaco.cli.engines import in_process
    from pyaco.cli.searching import search

    search(in_process(threads), instance, Settings(**options), out, as_json)

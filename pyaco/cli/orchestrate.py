"""The command `orchestrate`."""

from collections.abc import AsyncIterator, Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pyaco.cli import terminal
from pyaco.cli.options import (
    InstanceArgument,
    JsonOption,
    ListenOption,
    OutOption,
    PatienceOption,
    RemoteWorkersOption,
    SecretFileOption,
    ThreadsOption,
    given_settings,
    option,
    with_reading,
    with_settings,
)
from pyaco.cli.run import OnProgress, search_and_show
from pyaco.colonies.settings import DEFAULT_INSTANCE, LIVE, Settings
from pyaco.errors import InputError, RunError
from pyaco.system.signals import TerminationSignals

if TYPE_CHECKING:
    from pyaco.cluster.live import Answer
    from pyaco.colonies.job import Instance
    from pyaco.colonies.result import Result

WorkersOption = Annotated[
    int | None,
    typer.Option(
        "--workers",
        metavar="N",
        help="Local worker processes. By default one for each colony, up to what the machine can "
        "hold, and none with --remote-workers. Never changes the result.",
    ),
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
    context: typer.Context,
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
    settings = given_settings(context, options)
    local = {"workers": workers, "threads": threads, "patience": patience}
    remote = {"listen": listen, "remote_workers": remote_workers, "secret_file": secret_file}
    cluster = {**local, **remote, "pace": pace, "seconds": seconds, "checkpoint": checkpoint}
    terminal.show_log()
    if settings.changes == LIVE:
        _answer_input(instance, reading, settings, cluster, out)
    else:
        search_and_show(_in_workers(**cluster), instance, reading, settings, out, as_json)


def _in_workers(**arguments: Any) -> "Callable[[Instance, OnProgress, TerminationSignals], Result]":
    import asyncio

    from pyaco.cluster.orchestrate import orchestrate

    async def search(
        job: "Instance", on_progress: OnProgress, signals: TerminationSignals
    ) -> "Result":
        stop, loop = asyncio.Event(), asyncio.get_running_loop()

        def request_stop() -> None:
            # At once, since a strategy may be holding up the loop. The empty call wakes it.
            stop.set()
            loop.call_soon_threadsafe(lambda: None)

        with signals.calling(request_stop):
            return await orchestrate(job, on_progress=on_progress, stop=stop, **arguments)

    return lambda job, on_progress, signals: asyncio.run(search(job, on_progress, signals))


def _answer_input(
    instance: str,
    reading: dict[str, Any],
    settings: Settings,
    cluster: dict[str, Any],
    out: str | None,
) -> None:
    from pyaco.cli.dialogue import Dialogue
    from pyaco.cli.output import check_run_output, save_run
    from pyaco.cluster.live import closed_arcs_after
    from pyaco.io.problems.instances import load_instance
    from pyaco.model.values import named_arc

    check_run_output(instance, settings, out)
    problem = load_instance(instance, **reading)
    dialogue = Dialogue(repeatable=cluster["pace"] != "free" and cluster["seconds"] is None)
    taken: list[str] = []

    async def lines() -> AsyncIterator[str | InputError]:
        async for line in dialogue.async_changes():
            taken.append(str(line))
            yield line

    def on_tour(answer: "Answer") -> None:
        if answer.error:
            taken.pop()
        dialogue.answer(answer.length, answer.tour, answer.closed_arcs, error=answer.error)

    search = _in_workers(settings=settings, changes=lines(), on_tour=on_tour, **cluster)
    with TerminationSignals() as signals:
        result = search(problem, None, signals)
        try:
            if out is not None:
                save_run(result, out)
        finally:
            if signals.status:
                terminal.say("pyaco: interrupted")
            if signals.status and result.environments:
                last = result.environments[-1]
                closed = closed_arcs_after(problem, taken[: len(result.environments) - 1], last)
                dialogue.answer(last.best_length, last.best_tour, closed, interrupted=True)
    if dialogue.closed_arcs and not signals.status:
        raise RunError(f"the last tour needs a closed arc ({named_arc(dialogue.closed_arcs[0])})")
    raise typer.Exit(signals.status)

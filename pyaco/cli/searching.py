"""What `orchestrate` and `run` both do around the search."""

import json
from typing import Any

import typer

from pyaco.cli import terminal
from pyaco.cli.engines import Engine
from pyaco.cli.progress import live_display, run_frame
from pyaco.cli.signals import StopSignals
from pyaco.cli.summary import summary
from pyaco.errors import RunError
from pyaco.problem.instances import load_instance
from pyaco.search.job import Job
from pyaco.search.output_file import check_not_an_input, check_writable
from pyaco.search.result import Result
from pyaco.search.settings import Settings
from pyaco.search.topologies import TOPOLOGIES


def search(
    engine: Engine,
    instance: str,
    reading: dict[str, Any],
    settings: Settings,
    out: str | None,
    as_json: bool,
) -> None:
    check_output(instance, settings, out)
    job = Job.prepare(load_instance(instance, **reading) if reading else instance, settings)
    with StopSignals() as signals:
        with live_display(run_frame) as on_progress:
            result = engine(job, on_progress, signals)
        # Saving and printing can each fail, and neither may prevent the other.
        try:
            if out is not None:
                save(result, out)
        finally:
            if result.interrupted:
                terminal.say("pyaco: interrupted")
            terminal.show(
                json.dumps(result.to_dict())
                if as_json
                else summary(result, job.problem.description)
            )
    if not signals.status:
        job.check_tours(result)
    raise typer.Exit(signals.status)


def check_output(instance: str, settings: Settings, out: str | None) -> None:
    if out is not None:
        check_writable(out)
        links = None if settings.topology in TOPOLOGIES else settings.topology
        check_not_an_input(out, *filter(None, (instance, settings.changes, links)))


def save(result: Result, out: str) -> None:
    try:
        result.save(out)
    except OSError as error:
        raise RunError(f"cannot write {out}: {error.strerror}") from None

"""The command `report`."""

from typing import Annotated

import typer

from pyaco.cli import terminal
from pyaco.errors import InputError


def report(
    path: Annotated[
        str, typer.Argument(metavar="PATH", help="An experiment's folder, or a saved run.")
    ],
    out: Annotated[
        str | None,
        typer.Option(
            "--out",
            metavar="DIR",
            help="Write report.html, tables/ and figures/ into this folder instead.",
        ),
    ] = None,
    offline_error: Annotated[
        bool,
        typer.Option(
            "--offline-error",
            help="Also give offline error, against the tours that the solver finds for the same "
            "environments.",
        ),
    ] = False,
    instances: Annotated[
        list[str] | None,
        typer.Option(
            "--instance",
            metavar="INSTANCE",
            help="For offline error: a problem that was searched, if it is not found by its name. "
            "May be repeated.",
        ),
    ] = None,
) -> None:
    """Make one HTML page that needs no network, with tables and figures.

    For an experiment's folder: means, spreads, rank tests and figures, as PATH/report.html,
    PATH/tables (CSV, Markdown, LaTeX) and PATH/figures (PNG, PDF). A sweep may still be running.

    For a run saved by 'pyaco run --out run.json': the page run.html, which replays the search.
    Its table and figures are written only with --out.
    """
    try:
        from pyaco.report import write_report
    except ModuleNotFoundError as error:
        raise InputError(str(error)) from None

    terminal.show_log()
    page = write_report(path, out, offline_error=offline_error, instances=instances or [])
    terminal.show(f"Wrote {terminal.printable(str(page))}")

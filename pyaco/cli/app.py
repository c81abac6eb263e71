"""The commands, and the exit status of each way in which they can end."""

from typing import Annotated

import typer

from pyaco.cli import experiment, orchestrate, report, run, scenario, solve, terminal, track, worker
from pyaco.errors import InputError, RunError

# Plain help, because Rich alone takes longer to import than all the rest.
app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command(short_help="Search with colonies in worker processes.")(orchestrate.orchestrate)
app.command(short_help="The same search in one process, on threads.")(run.run)
app.command(short_help="Join a controller from another machine.")(worker.worker)
app.command(short_help="Find the best tour of one problem.")(solve.solve)
app.command(short_help="Keep the tour short while changes arrive.")(track.track)
app.command(short_help="Write generated environments to files.")(scenario.scenario)
app.command(short_help="Run a grid of settings and seeds, or resume it.")(experiment.experiment)
app.command(short_help="Make tables, figures and a page from results.")(report.report)


# Typer's own --help, when absent here, makes it import its validators before a command's --help.
@app.callback(invoke_without_command=True, add_help_option=False)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
    show_help: Annotated[
        bool, typer.Option("-h", "--help", help="Show this message and exit.")
    ] = False,
) -> None:
    """Multi-colony MAX-MIN Ant System for travelling-salesman problems that change while they are
    being solved.

    Try: pyaco solve stops.csv, or pyaco orchestrate --mu 16 --topology compl
    """
    if version:
        from pyaco._core import __version__

        terminal.show(f"pyaco {__version__}")
        raise typer.Exit
    if show_help or context.invoked_subcommand is None:
        terminal.show(context.get_help())
        raise typer.Exit


def invoke() -> int:
    terminal.tolerate_any_encoding()
    terminal.show_notes()
    try:
        return int(app(prog_name="pyaco", standalone_mode=False) or 0)
    except RunError as error:
        return _fail(str(error), 1)
    except InputError as error:
        return _fail(str(error), 2)
    except MemoryError:
        return _fail("out of memory; try fewer colonies, ants or environments", 1)
    except OSError as error:
        terminal.discard_unwritable_output()
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    except Exception as error:
        # The class of a usage error differs between versions of Typer; this method does not.
        if not hasattr(error, "format_message"):
            raise
        command = getattr(getattr(error, "ctx", None), "command_path", "pyaco")
        return _fail(f"{error.format_message()} (see '{command} --help')", 2)


def _fail(message: str, status: int) -> int:
    terminal.say(f"pyaco: error: {message}")
    return status

"""The command `track`."""

import time
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from pyaco.cli import terminal
from pyaco.cli.options import (
    EndOption,
    InitialOption,
    InstanceArgument,
    ListenOption,
    LocalSearchOption,
    MatrixOption,
    MatrixSheetOption,
    OpenPathOption,
    PatienceOption,
    RemoteWorkersOption,
    RevisitOption,
    SecretFileOption,
    SolverMuOption,
    SolverSeedOption,
    SolverThreadsOption,
    StartOption,
    TourOutOption,
    option,
    with_reading,
)
from pyaco.errors import InputError, RunError
from pyaco.system.signals import TerminationSignals

if TYPE_CHECKING:
    from pyaco.model.solution import Solution
    from pyaco.solver.track import Tracker


@with_reading
def track(
    instance: InstanceArgument,
    *,
    seconds: Annotated[
        float, option("--seconds", "S", "Answer this long after the start and after each change.")
    ] = 1.0,
    start: StartOption = None,
    end: EndOption = None,
    open_path: OpenPathOption = False,
    initial: InitialOption = None,
    matrix: MatrixOption = None,
    matrix_sheet: MatrixSheetOption = None,
    revisit: RevisitOption = False,
    stability: Annotated[
        float,
        option(
            "--stability",
            "COST",
            "Each leg that was not in the previous answer counts this much extra in the search, "
            "never in the length.",
        ),
    ] = 0.0,
    out: TourOutOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="The output is always JSON.")] = False,
    mu: SolverMuOption = None,
    seed: SolverSeedOption = 0,
    threads: SolverThreadsOption = None,
    local_search: LocalSearchOption = True,
    listen: ListenOption = None,
    remote_workers: RemoteWorkersOption = 0,
    secret_file: SecretFileOption = None,
    patience: PatienceOption = None,
    reading: dict[str, Any],
) -> None:
    """Keep the tour short while changes arrive on standard input, one JSON object a line:

    \b
    {"remove": [35], "add": [{"id": 201, "x": 3019, "y": 1063}], "costs": [[7, 12, 480]]}
    {"visited": [7, 12]}

    Prints the length and the tour as a line of JSON at the start, and one for each change. A bad
    line changes nothing, and its answer has an "error" too. The search is that of 'pyaco solve',
    and goes on between changes.
    """
    from pyaco.cli.output import load_for_output, save_tour
    from pyaco.model.solution import explain_closed_arcs
    from pyaco.solver.revisits import Revisits
    from pyaco.solver.track import WAIT_SECONDS, Tracker

    shape = {"start": start, "end": end, "open_path": open_path, "initial": initial}
    solver = {"mu": mu, "seed": seed, "threads": threads, "local_search": local_search}
    remote = {"listen": listen, "remote_workers": remote_workers, "secret_file": secret_file}
    options: dict[str, Any] = {
        **shape,
        **solver,
        **remote,
        "patience": patience,
        "revisit": revisit,
    }
    terminal.show_log()
    WAIT_SECONDS.check("seconds", seconds)
    problem = load_for_output(instance, out or [], matrix, matrix_sheet, reading)
    if revisit:
        # Now, while Ctrl-C still ends the command at once.
        Revisits(problem, threads)
    began = time.perf_counter()
    with TerminationSignals() as signals:
        try:
            with signals.calling(_break_wait) if remote_workers else nullcontext():
                tracker = Tracker(problem, stability=stability, **options)
        except _SignalledError:
            terminal.say("pyaco: interrupted")
            raise typer.Exit(signals.status) from None
        began = time.perf_counter() if remote_workers else began
        # While it is held, the first change would have to copy the costs.
        del problem
        try:
            last = _answer_input(tracker, began, seconds, signals)
        finally:
            tracker.close()
            if out:
                save_tour(tracker.best(), tracker.problem, out)
    if signals.status:
        raise typer.Exit(signals.status)
    if last.closed_arcs:
        raise RunError(explain_closed_arcs(last, tracker.problem, start, end))


def _answer_input(
    tracker: "Tracker", began: float, seconds: float, signals: TerminationSignals
) -> "Solution":
    """Gives the last answer."""
    from pyaco.cli.dialogue import Dialogue
    from pyaco.model.solution import optional_keys

    dialogue = Dialogue(warn_of_closed_arcs=True)
    waiting = partial(signals.calling, _break_wait)

    def best_at(due: float) -> "Solution":
        with waiting():
            return tracker.best(max(due - time.perf_counter(), 0))

    def answer(best: "Solution", **extra: Any) -> "Solution":
        dialogue.answer(best.length, best.tour, best.closed_arcs, optional_keys(best), **extra)
        return best

    try:
        last = answer(best_at(began + seconds))
        for change in dialogue.changes(waiting):
            due = time.perf_counter() + seconds
            try:
                if isinstance(change, InputError):
                    raise change
                tracker.apply(change)
            except InputError as error:
                last = answer(tracker.best(), error=str(error))
            else:
                last = answer(best_at(due))
    except _SignalledError:
        tracker.close()
        terminal.say("pyaco: interrupted")
        last = answer(tracker.best(), interrupted=True)
    return last


class _SignalledError(Exception):
    """Breaks a wait. It is raised only where nothing is half done."""


def _break_wait() -> NoReturn:
    raise _SignalledError

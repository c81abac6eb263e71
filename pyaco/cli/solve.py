"""The command `solve`."""

import math
import threading
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pyaco.cli import terminal
from pyaco.cli.display import ProgressLine, duration, length, live_display
from pyaco.cli.options import (
    EndOption,
    InitialOption,
    InstanceArgument,
    JsonOption,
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
from pyaco.errors import RunError
from pyaco.system.signals import TerminationSignals

if TYPE_CHECKING:
    from pyaco.model.problem import Problem
    from pyaco.model.solution import Solution
    from pyaco.solver.solve import SearchLimits

_ENDINGS = {
    "optimal": "until the tour was proven shortest",
    "target": "until the target was reached",
    "iterations": "until the last iteration",
    "seconds": "until the time limit",
    "interrupt": "until interrupted",
}


@with_reading
def solve(
    instance: InstanceArgument,
    *,
    seconds: Annotated[
        float | None,
        option(
            "--seconds",
            "S",
            "Stop this long after reading the problem; inf is never. Without --iterations the "
            "default is 1 for each thousand cities, from 1 (10 with --target) to 60.",
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        option("--iterations", "N", "Stop after N iterations: one result on any machines."),
    ] = None,
    target: Annotated[
        float | None, option("--target", "LENGTH", "Stop at a tour this short or shorter.")
    ] = None,
    start: StartOption = None,
    end: EndOption = None,
    open_path: OpenPathOption = False,
    initial: InitialOption = None,
    matrix: MatrixOption = None,
    matrix_sheet: MatrixSheetOption = None,
    revisit: RevisitOption = False,
    out: TourOutOption = None,
    as_json: JsonOption = False,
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
    """Find the shortest tour of a TSPLIB file, a table of points or a cost matrix.

    The search is iterated Lin-Kernighan, and then populations of tours that trade edges. It ends
    at the first limit that it meets. Ctrl-C gives the best tour so far.
    """
    import json

    from pyaco.cli.output import distinct_files, load_for_output, save_tour
    from pyaco.model.solution import explain_closed_arcs
    from pyaco.solver.revisits import Revisits
    from pyaco.solver.solve import SearchLimits, solve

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
    outs = out or []
    problem = load_for_output(instance, outs, matrix, matrix_sheet, reading)
    rule = SearchLimits.of(problem.size, seconds, iterations, target)
    if revisit:
        # Now, while Ctrl-C still ends the command at once.
        Revisits.of_fixed(problem, threads)
    stop = threading.Event()
    with TerminationSignals() as signals:
        with live_display(partial(_progress_line, rule)) as on_progress, signals.calling(stop.set):
            best = solve(problem, **rule._asdict(), **options, on_progress=on_progress, stop=stop)
        saved_in = None
        # Saving and printing can each fail, and neither may prevent the other.
        try:
            save_tour(best, problem, outs)
            saved_in = ", ".join(distinct_files(outs)) or None
        finally:
            if best.stopped_by == "interrupt":
                terminal.say("pyaco: interrupted")
            elif rule.target is not None and best.stopped_by != "target":
                terminal.say(f"pyaco: {_missed_target(best, rule.target)}")
            terminal.show(
                json.dumps(best.to_dict()) if as_json else _summary(best, problem, saved_in)
            )
    if best.closed_arcs and not signals.status:
        raise RunError(explain_closed_arcs(best, problem, start, end))
    raise typer.Exit(signals.status)


def _missed_target(best: "Solution", target: float) -> str:
    from pyaco.model.values import plain

    missed = f"the target {plain(target)} was not reached"
    if best.optimal:
        return f"{missed}, and no tour is that short"
    return f"{missed} in {duration(best.search_seconds)}; a higher --{best.stopped_by} searches on"


def _summary(best: "Solution", problem: "Problem", saved_in: str | None) -> str:
    from pyaco.model.itinerary import UNITS
    from pyaco.model.values import counted

    shape = "an open path" if best.open_path else "a round trip"
    cities = "1 city" if problem.size == 1 else f"{problem.size:,} cities"
    unit = "" if best.closed_arcs else UNITS.get(problem.costs.metric or "", "")
    searched = f"{counted(best.iterations, 'iteration')} in {duration(best.search_seconds)}"
    tour = ", ".join(map(str, best.tour)) if saved_in is None else f"written to {saved_in}"
    legs = zip(best.tour, best.tour[1:] + best.tour[:1], best.via or (), strict=False)
    passes = [f"{a} to {b} via {', '.join(map(str, passed))}" for a, b, passed in legs if passed]
    lines = (
        f"{problem.name}: {shape} through {cities}",
        "",
        *([f"Read    {problem.description}"] if problem.description else []),
        f"Length  {length(best.length)} {unit}".rstrip(),
        f"Search  {searched}, {_ENDINGS[str(best.stopped_by)]}",
        f"Tour    {tour}",
        *([f"Passes  {'; '.join(passes)}"] if passes else []),
    )
    return "\n".join(map(terminal.printable, lines))


def _progress_line(rule: "SearchLimits", best: "Solution") -> ProgressLine:
    by_time = best.search_seconds / rule.seconds if rule.seconds else 1.0
    share = max(by_time, best.iterations / (rule.iterations or math.inf))
    pace = duration(best.search_seconds)
    if math.isfinite(rule.seconds):
        pace += f" of {duration(rule.seconds)}"
    return ProgressLine(share, pace, f"iteration {best.iterations:,}  best {length(best.length)}")

"""What `solve` does around the search."""

import json
import math
import threading
from collections.abc import Sequence
from functools import partial
from typing import Any

import typer

from pyaco.cli import terminal
from pyaco.cli.progress import Frame, live_display
from pyaco.cli.signals import StopSignals
from pyaco.cli.summary import duration, length
from pyaco.cli.tour_output import distinct_files, load_for_output, save_tour
from pyaco.errors import RunError
from pyaco.problem.io.tours.itinerary import UNITS
from pyaco.problem.problem import Problem
from pyaco.problem.values import counted, plain
from pyaco.search.solving.closed_arcs import explain_closed_arcs
from pyaco.search.solving.solution import Solution
from pyaco.search.solving.solve import solve
from pyaco.search.solving.stop_rule import StopRule

_ENDINGS = {
    "optimal": "until the tour was proven shortest",
    "target": "until the target was reached",
    "iterations": "until the last iteration",
    "seconds": "until the time limit",
    "interrupt": "until interrupted",
}


def solve_and_show(
    instance: str,
    reading: dict[str, Any],
    limits: tuple[float | None, int | None, float | None],
    options: dict[str, Any],
    outs: Sequence[str],
    as_json: bool,
) -> None:
    problem = load_for_output(instance, outs, **reading)
    rule = StopRule.of(problem.size, *limits)
    stop = threading.Event()
    with StopSignals() as signals:
        with live_display(partial(_frame, rule)) as on_progress, signals.calling(stop.set):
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
        raise RunError(explain_closed_arcs(best, problem, options["start"], options["end"]))
    raise typer.Exit(signals.status)


def _missed_target(best: Solution, target: float) -> str:
    missed = f"the target {plain(target)} was not reached"
    if best.optimal:
        return f"{missed}, and no tour is that short"
    return f"{missed} in {duration(best.search_seconds)}; a higher --{best.stopped_by} searches on"


def _summary(best: Solution, problem: Problem, saved_in: str | None) -> str:
    shape = "an open path" if best.open_path else "a round trip"
    cities = "1 city" if problem.size == 1 else f"{problem.size:,} cities"
    unit = "" if best.closed_arcs else UNITS.get(problem.costs.metric or "", "")
    searched = f"{counted(best.iterations, 'iteration')} in {duration(best.search_seconds)}"
    tour = ", ".join(map(str, best.tour)) if saved_in is None else f"written to {saved_in}"
    lines = (
        f"{problem.name}: {shape} through {cities}",
        "",
        *([f"Read    {problem.description}"] if problem.description else []),
        f"Length  {length(best.length)} {unit}".rstrip(),
        f"Search  {searched}, {_ENDINGS[str(best.stopped_by)]}",
        f"Tour    {tour}",
    )
    return "\n".join(map(terminal.printable, lines))


def _frame(rule: StopRule, best: Solution) -> Frame:
    by_time = best.search_seconds / rule.seconds if rule.seconds else 1.0
    share = max(by_time, best.iterations / (rule.iterations or math.inf))
    pace = duration(best.search_seconds)
    if math.isfinite(rule.seconds):
        pace += f" of {duration(rule.seconds)}"
    return Frame(share, pace, f"iteration {best.iterations:,}  best {length(best.length)}")

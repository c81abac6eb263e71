"""The commands `solve` and `track`."""

from typing import Annotated, Any

import typer

from pyaco.cli.options import InstanceArgument, JsonOption, option, with_reading

Start = Annotated[str | None, option("--start", "CITY", "Begin at this id or name.")]
End = Annotated[str | None, option("--end", "CITY", "Finish here, and do not return.")]
OpenPath = Annotated[
    bool, typer.Option("--open", "--open-path", help="Do not return to the first city.")
]
Initial = Annotated[
    str | None,
    option(
        "--initial", "FILE", "Improve a known tour: from --out, Concorde or LKH, or a list of ids."
    ),
]
Out = Annotated[
    list[str] | None,
    option(
        "--out",
        "FILE",
        "Write the last tour, also on Ctrl-C, as .html (a map and a list of the legs), .svg, .csv, "
        ".json, .geojson, .gpx or .tour (TSPLIB). May be given more than once.",
    ),
]
Mu = Annotated[
    int | None,
    option(
        "--mu",
        "N",
        "The number of colonies. By default 4, or one for each thread if that is more and time is "
        "the only limit.",
    ),
]
Seed = Annotated[int, option("--seed", "N", "The seed of the ants.")]
Threads = Annotated[
    int | None, option("--threads", "N", "Threads to search on. By default the usable cores.")
]
LocalSearch = Annotated[
    bool,
    typer.Option(
        "--local-search/--no-local-search",
        help="Without it, the paper's plain colonies search: closed tours only, and no --initial.",
    ),
]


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
        option("--iterations", "N", "Stop after N iterations: one result on any machine."),
    ] = None,
    target: Annotated[
        float | None, option("--target", "LENGTH", "Stop at a tour this short or shorter.")
    ] = None,
    start: Start = None,
    end: End = None,
    open_path: OpenPath = False,
    initial: Initial = None,
    out: Out = None,
    as_json: JsonOption = False,
    mu: Mu = None,
    seed: Seed = 0,
    threads: Threads = None,
    local_search: LocalSearch = True,
    reading: dict[str, Any],
) -> None:
    """Find the shortest tour of a TSPLIB file, a table of points or a cost matrix.

    The search ends at the first limit that it meets. Ctrl-C gives the best tour so far.
    """
    from pyaco.cli.solving import solve_and_show

    route = {"start": start, "end": end, "open_path": open_path, "initial": initial}
    colonies = {"mu": mu, "seed": seed, "threads": threads, "local_search": local_search}
    solve_and_show(
        instance, reading, (seconds, iterations, target), route | colonies, out or [], as_json
    )


@with_reading
def track(
    instance: InstanceArgument,
    *,
    seconds: Annotated[
        float, option("--seconds", "S", "Answer this long after the start and after each change.")
    ] = 1.0,
    start: Start = None,
    end: End = None,
    open_path: OpenPath = False,
    initial: Initial = None,
    out: Out = None,
    as_json: Annotated[bool, typer.Option("--json", help="The output is always JSON.")] = False,
    mu: Mu = None,
    seed: Seed = 0,
    threads: Threads = None,
    local_search: LocalSearch = True,
    reading: dict[str, Any],
) -> None:
    """Keep the tour short while changes arrive on standard input, one JSON object a line:

    \b
    {"remove": [35], "add": [{"id": 201, "x": 3019, "y": 1063}], "costs": [[7, 12, 480]]}

    Prints the length and the tour as a line of JSON at the start, and one for each change. A bad
    line changes nothing, and its answer has an "error" too.
    """
    from pyaco.cli.tracking import track_input

    route = {"start": start, "end": end, "open_path": open_path, "initial": initial}
    colonies = {"mu": mu, "seed": seed, "threads": threads, "local_search": local_search}
    track_input(instance, reading, seconds, route | colonies, out or [])

"""Options that several commands share. Those that are settings are derived from Settings."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import Field, fields
from typing import Annotated, Any, TypeVar, cast

import typer

from pyaco.colonies.settings import Settings, refuse_inapplicable

Command = TypeVar("Command", bound=Callable[..., None])


def option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A problem's file, random:N for N generated cities, or a TSPLIB name such as kroA200, "
        "looked for in $PYACO_INSTANCES, then in the cache, then downloaded.",
    ),
]
ThreadsOption = Annotated[
    int | None,
    typer.Option(
        "--threads",
        metavar="N",
        help="Threads to search on. By default the usable cores, shared among local workers. "
        "Never changes the result.",
    ),
]
OutOption = Annotated[
    str | None,
    typer.Option(
        "--out",
        metavar="FILE",
        help="Save the whole run as JSON, with its cities, curves and migrations; also on Ctrl-C.",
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
    option("--patience", "SECONDS", "Count a worker as lost after this long a silence (5)."),
]
SecretFileOption = Annotated[
    str | None,
    option(
        "--secret-file",
        "FILE",
        "The secret that a controller shares with its remote workers: any long random text. The "
        "controller creates a missing file. By default the secret is $PYACO_SECRET.",
    ),
]
JsonOption = Annotated[
    bool, typer.Option("--json", help="Print one JSON object instead of the summary.")
]

# Of `solve` and `track`.
StartOption = Annotated[str | None, option("--start", "CITY", "Begin at this id or name.")]
EndOption = Annotated[str | None, option("--end", "CITY", "Finish here, and do not return.")]
OpenPathOption = Annotated[
    bool, typer.Option("--open", "--open-path", help="Do not return to the first city.")
]
InitialOption = Annotated[
    str | None,
    option(
        "--initial", "FILE", "Improve a known tour: from --out, Concorde or LKH, or a list of ids."
    ),
]
MatrixOption = Annotated[
    str | None,
    option(
        "--matrix",
        "FILE",
        "Road costs for the stops, which keep their map: a matrix, pairs or a routing engine's "
        "reply, matched by id or else by order. --no-road and --columns cost= then apply to it.",
    ),
]
MatrixSheetOption = Annotated[
    str | None, option("--matrix-sheet", "NAME", "The sheet of a workbook that holds the matrix.")
]
RevisitOption = Annotated[
    bool,
    typer.Option(
        "--revisit",
        help="Let a leg pass through other stops where that is shorter, or the only way.",
    ),
]
TourOutOption = Annotated[
    list[str] | None,
    option(
        "--out",
        "FILE",
        "Write the last tour, also on Ctrl-C, as .html (a map and a list of the legs), .svg, .csv, "
        ".json, .geojson, .gpx or .tour (TSPLIB). May be given more than once.",
    ),
]
SolverMuOption = Annotated[
    int | None,
    option(
        "--mu",
        "N",
        "The number of colonies. By default 4, or one for each thread if that is more and time is "
        "the only limit.",
    ),
]
SolverSeedOption = Annotated[int, option("--seed", "N", "The seed of the search.")]
SolverThreadsOption = Annotated[
    int | None, option("--threads", "N", "Threads to search on. By default the usable cores.")
]
LocalSearchOption = Annotated[
    bool,
    typer.Option(
        "--local-search/--no-local-search",
        help="Without it, the paper's ant colonies search instead: closed tours only, and no "
        "--initial.",
    ),
]

_READING = {
    "as_": Annotated[str | None, option("--as", "points|matrix|pairs", "What the table holds.")],
    "columns": Annotated[
        str | None,
        option(
            "--columns",
            "ROLE=COLUMN,...",
            "Which column is which, by heading or by number from 1, as in lat=Breite,lon=3. The "
            "roles are id, x, y, z, lat, lon, from, to and cost.",
        ),
    ],
    "no_road": Annotated[
        str | None,
        option("--no-road", "VALUE", "A cost, such as 0 or -1, that stands for a closed arc."),
    ],
    "encoding": Annotated[
        str | None, option("--encoding", "NAME", "The text's encoding, such as cp1251.")
    ],
    "sheet": Annotated[
        str | None, option("--sheet", "NAME", "The sheet of a workbook, or the list in JSON.")
    ],
    "skip_lines": Annotated[
        int | None, option("--skip-lines", "N", "Pass over the first N lines of the table.")
    ],
}


def with_settings(*names: str) -> Callable[[Command], Command]:
    """Give a command an option for each named setting, or for all, received as `**options`."""

    def decorate(command: Command) -> Command:
        instance, *own, _ = inspect.signature(command).parameters.values()
        chosen = [setting for setting in fields(Settings) if not names or setting.name in names]
        signature = inspect.Signature([instance, *map(_parameter, chosen), *own])
        vars(command)["__signature__"] = signature
        return command

    return decorate


def given_settings(context: typer.Context, options: dict[str, Any]) -> Settings:
    """Settings cannot tell a default from the same value that was typed, and the parser can."""
    settings = Settings(**options)
    names = ("topology", "schedule", "rho", "ants", "alpha", "beta", "candidates")
    sources = {name: context.get_parameter_source(name) for name in names}
    refuse_inapplicable(settings, [k for k, v in sources.items() if v and v.name == "COMMANDLINE"])
    return settings


def with_reading(command: Command) -> Command:
    """Give a command the options for reading its instance, received as the dict `reading`."""
    signature = inspect.signature(command)
    own = [each for each in signature.parameters.values() if each.name != "reading"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in _READING.items()
    ]

    @functools.wraps(command)
    def collect(**options: Any) -> None:
        given = {name: options.pop(name) for name in _READING}
        command(**options, reading={name: each for name, each in given.items() if each is not None})

    vars(collect)["__signature__"] = signature.replace(parameters=[*own, *added])
    return cast(Command, collect)


def _parameter(setting: Field[Any]) -> inspect.Parameter:
    limits = setting.metadata["limits"]
    kind = bool if isinstance(setting.default, bool) else limits.kind if limits else str
    name = setting.name.replace("_", "-")
    flag = typer.Option(
        f"--{name}/--no-{name}" if kind is bool else f"--{name}",
        metavar=setting.metadata["metavar"],
        help=setting.metadata["help"],
    )
    return inspect.Parameter(
        setting.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=setting.default,
        annotation=Annotated[kind | None, flag],
    )

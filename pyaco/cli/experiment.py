"""The command `experiment`."""

from typing import Annotated

import typer

from pyaco.cli import terminal
from pyaco.cli.options import option
from pyaco.errors import InputError

PlanArgument = Annotated[
    str | None,
    typer.Argument(metavar="PLAN", help="A TOML file, or the name of a built-in plan (--list)."),
]
FolderOption = Annotated[str | None, option("--out", "DIR", "The folder for the results.")]
RunsOption = Annotated[int | None, option("--runs", "N", "Take N seeds instead of the plan's.")]
InstanceOption = Annotated[
    list[str] | None,
    option("--instance", "INSTANCE", "Take this instead of the plan's. May be repeated."),
]
SetOption = Annotated[
    list[str] | None,
    option("--set", "KEY=VALUE", "Replace a key of the plan, as in mu=4,8. May be repeated."),
]
WorkersOption = Annotated[
    int | None,
    option("--workers", "N", "Local workers, each with one run. By default the usable cores."),
]
SchedulerOption = Annotated[
    str | None,
    option(
        "--scheduler",
        "ADDRESS",
        "Use your own Dask scheduler. Its machines need this version of pyaco, and no files.",
    ),
]
PatienceOption = Annotated[
    float | None,
    option("--patience", "SECONDS", "Wait this long for that scheduler, and for a worker (10)."),
]
DashboardOption = Annotated[
    int | None,
    option("--dashboard", "PORT", "Serve the local cluster's dashboard on 127.0.0.1. Needs Bokeh."),
]
MixOption = Annotated[
    bool, typer.Option("--mix-versions", help="Add to the runs of another version of pyaco.")
]
DryRunOption = Annotated[
    bool, typer.Option("--dry-run", help="Check the plan and estimate its time, then stop.")
]
ListOption = Annotated[bool, typer.Option("--list", help="List the built-in plans.")]
ShowOption = Annotated[
    bool, typer.Option("--show", help="Print the plan, to save it and change a line.")
]


def experiment(
    plan: PlanArgument = None,
    *,
    out: FolderOption = None,
    runs: RunsOption = None,
    instance: InstanceOption = None,
    assignments: SetOption = None,
    dry_run: DryRunOption = False,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    patience: PatienceOption = None,
    dashboard: DashboardOption = None,
    mix_versions: MixOption = False,
    list_plans: ListOption = False,
    show: ShowOption = False,
) -> None:
    """Run a grid of settings, each with several seeds, on all cores or on a Dask cluster.

    DIR/runs.csv gets a row as each run finishes. After an interruption, or with a plan that has
    grown, the same command does only what is missing.

    Try: pyaco experiment demo --out demo, then pyaco report demo
    """
    from pyaco.study.plan_reading import built_in_plans, parse_assignments, plan_text, read_plan

    if list_plans:
        for name, text in built_in_plans().items():
            terminal.show(f"{name:<13}{text.splitlines()[0].removeprefix('# ')}")
        return
    if plan is None:
        raise InputError(f"name a plan: a TOML file, or one of {', '.join(built_in_plans())}")
    overrides = parse_assignments(assignments or [])
    overrides |= {} if runs is None else {"runs": runs}
    overrides |= {"instance": instance} if instance else {}
    if show:
        if overrides:
            raise InputError("--show prints a plan as it is written; save it, and change it there")
        lines = plan_text(plan).expandtabs().splitlines()
        terminal.show("\n".join(map(terminal.printable, lines)))
        return

    from pyaco.cli.sweeping import run_sweep, show_outlook
    from pyaco.study.pools.choice import PoolChoice

    checked = read_plan(plan, overrides)
    choice = PoolChoice(workers, scheduler, patience, dashboard)
    if dry_run:
        show_outlook(checked, out, choice, mix_versions)
    elif out is None:
        raise InputError("name a folder for the results with --out DIR")
    else:
        run_sweep(checked, out, choice, mix_versions)

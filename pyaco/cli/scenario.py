"""The command `scenario`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pyaco.cli import terminal
from pyaco.cli.options import InstanceArgument, with_reading, with_settings
from pyaco.colonies.settings import DEFAULT_INSTANCE, Settings


@with_reading
@with_settings("magnitude", "vary", "environments", "environment_seed")
def scenario(
    instance: InstanceArgument = DEFAULT_INSTANCE,
    *,
    out: Annotated[str, typer.Option("--out", metavar="DIR", help="The folder to write into.")],
    reading: dict[str, Any],
    **options: Any,
) -> None:
    """Write generated environments for another solver or for replay: environment 1 as start.tsp,
    and the changes that lead to the others as changes.jsonl.

    'pyaco run DIR/start.tsp --changes DIR/changes.jsonl' then gives the result of the generated
    run, to the last bit.
    """
    import shlex

    from pyaco.colonies.job import make_scenario
    from pyaco.io.problems.instances import load_instance
    from pyaco.system.files import check_not_an_input

    settings = Settings(**options)
    start, changes = (str(Path(out, name)) for name in ("start.tsp", "changes.jsonl"))
    check_not_an_input(start, instance)
    problem = load_instance(instance, **reading)
    make_scenario(problem, settings).write(out)
    replay = shlex.join(["pyaco", "run", start, "--changes", changes])
    if problem.description:
        terminal.show(terminal.printable(f"Read {problem.description}."))
    terminal.show(f"Wrote the environments. To replay them:\n{terminal.printable(replay)}")

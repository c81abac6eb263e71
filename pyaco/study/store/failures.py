"""failures.jsonl: the runs that failed, and why."""

import json
from collections.abc import Container, Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from pyaco.errors import InputError
from pyaco.problem.io.files import read_text
from pyaco.problem.io.writing import replace_files
from pyaco.search.settings import Settings
from pyaco.study.rows import Failure

FAILURES = "failures.jsonl"


def failure_as_dict(failure: Failure) -> dict[str, object]:
    return failure._asdict() | {"settings": asdict(failure.settings)}


def read_failures(folder: Path, finished: Container[str]) -> list[Failure]:
    """The last failure of each run that is not `finished`. Damage here costs only a note."""
    try:
        lines = read_text(folder / FAILURES).split("\n")
    except InputError:
        return []
    failures = {}
    for line in lines:
        with suppress(KeyError, TypeError, ValueError, RecursionError):
            saved = json.loads(line)
            texts = {name: str(saved[name]) for name in Failure._fields if name != "settings"}
            failures[texts["run_id"]] = Failure(settings=Settings(**saved["settings"]), **texts)
    return [failure for run_id, failure in failures.items() if run_id not in finished]


def append_failure(folder: Path, failure: Failure) -> None:
    with (folder / FAILURES).open("ab") as file:
        file.write(_lines([failure]))


def tidy_failures(folder: Path, finished: Container[str]) -> None:
    """Keep only what `read_failures` gives, and no empty file."""
    if failures := read_failures(folder, finished):
        replace_files({folder / FAILURES: _lines(failures)})
    else:
        (folder / FAILURES).unlink(missing_ok=True)


def _lines(failures: Iterable[Failure]) -> bytes:
    return "".join(json.dumps(failure_as_dict(each)) + "\n" for each in failures).encode()

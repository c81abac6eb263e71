"""A scenario as files: its start in TSPLIB's format, and a change on each line of another."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from pyaco.io.text.decoding import numbered_lines, read_text
from pyaco.model.changes import Change
from pyaco.model.problem import Problem
from pyaco.model.values import located
from pyaco.system.files import write_into


def change_lines(path: str) -> Iterator[tuple[str, str]]:
    """Each line, after the words that tell a user where it is."""
    with located(path):
        text = read_text(path)
    return ((f"{path}: line {number}", line) for number, line in numbered_lines(text))


def write_scenario(
    folder: str | os.PathLike[str], start: Problem, changes: Iterable[Change]
) -> None:
    from pyaco.io.problems.formats.tsplib import tsplib_text

    lines = "".join(f"{change.to_json()}\n" for change in changes)
    files = {"start.tsp": tsplib_text(start).encode(), "changes.jsonl": lines.encode()}
    write_into(Path(folder), files)

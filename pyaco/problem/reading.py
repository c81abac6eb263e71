"""The one way in for problem files."""

import os
from pathlib import Path

from pyaco.errors import InputError
from pyaco.problem.files import read_text
from pyaco.problem.problem import Problem
from pyaco.problem.values import located


def read(path: str | os.PathLike[str]) -> Problem:
    """Read a TSPLIB problem file, gzipped or not, in any ordinary encoding.

    A file that is broken or ambiguous raises InputError, with its name, the line and the cause.
    """
    with located(os.fspath(path)):
        return parse(read_text(path), Path(Path(path).name.removesuffix(".gz")).stem)


def parse(text: str, default_name: str) -> Problem:
    if not text or text.isspace():
        raise InputError("the file is empty")
    from pyaco.problem.tsplib.reader import read_tsplib

    return read_tsplib(text, default_name)

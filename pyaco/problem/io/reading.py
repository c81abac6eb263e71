"""The one way in for problem files. Their content says what they are, never their name."""

import os
import re
from pathlib import Path

from pyaco.errors import InputError
from pyaco.problem.io.files import decode, read_bytes
from pyaco.problem.io.tsplib.document import is_tsplib
from pyaco.problem.problem import Problem
from pyaco.problem.values import located

_NPY_MARK = b"\x93NUMPY"
_JSON_START = re.compile(r'\s*+(?:\{\s*+"|\[\s*+[\[{])')


def read(path: str | os.PathLike[str]) -> Problem:
    """Read a TSPLIB problem, a table of points or costs, or a .npy array, gzipped or not.

    A file that is broken or ambiguous raises InputError, with its name, the line and the cause.
    """
    name = Path(Path(path).name.removesuffix(".gz")).stem
    with located(os.fspath(path)):
        data = read_bytes(path)
        if data.startswith(_NPY_MARK):
            from pyaco.problem.io.npy import read_npy

            return read_npy(data, name)
        text = decode(data)
        del data
        return parse(text, name)


def parse(text: str, default_name: str) -> Problem:
    if not text or text.isspace():
        raise InputError("the file is empty")
    if _JSON_START.match(text):
        raise InputError("this looks like JSON; a problem is a TSPLIB file, a table or a .npy file")
    if is_tsplib(text):
        from pyaco.problem.io.tsplib.reader import read_tsplib

        return read_tsplib(text, default_name)

    from pyaco.problem.io.tables.reader import read_table

    return read_table(text, default_name)

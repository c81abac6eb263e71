"""tsplib95, without the cost of importing networkx, and with a quicker field for large sections."""

import functools
import importlib
import sys
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

BULK_CHARACTERS = 2**16
"""From this length of file, tsplib95's own conversion, one number at a time, is felt."""


def parse_section(key: str, body: str) -> Any:
    """tsplib95's model of a file that holds just this section, already normalised."""
    return _tsplib95().parse(f"{key}\n{body}\nEOF\n")


def parse_in_bulk(key: str, body: str, columns: str) -> NDArray[Any] | None:
    """The section's lines as an array with the dtype `columns`; None if they do not fit it."""
    try:
        rows: NDArray[Any] = _bulk_model(key, columns).parse(f"{key}\n{body}\nEOF\n").rows
    except _tsplib95().exceptions.ParsingError:
        return None
    return rows


@functools.cache
def _bulk_model(key: str, columns: str) -> Any:
    """A tsplib95 model whose one field has numpy for its transformer."""
    library = _tsplib95()

    def convert(text: str) -> NDArray[Any]:
        return np.loadtxt(text.split("\n"), np.dtype(columns), comments=None, ndmin=1)

    transformer = library.transformers.FuncT(func=convert)
    field = library.fields.TransformerField(key, transformer=transformer)
    return type("BulkSection", (library.models.Problem,), {"rows": field})


class _DeferredNetworkx(ModuleType):
    """Stands in for networkx inside tsplib95, and imports the real one on first use."""

    def __getattr__(self, name: str) -> object:
        self.withdraw()
        return getattr(importlib.import_module(self.__name__), name)

    def withdraw(self) -> None:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]


@functools.cache
def _tsplib95() -> ModuleType:
    # networkx is nine tenths of tsplib95's import time, and only its `get_graph` needs it.
    stand_in = _DeferredNetworkx("networkx")
    sys.modules.setdefault("networkx", stand_in)
    try:
        return importlib.import_module("tsplib95")
    finally:
        stand_in.withdraw()

"""tsplib95, without the cost of importing networkx."""

import functools
import importlib
import sys
from collections.abc import Iterable
from types import ModuleType
from typing import Any

from pyaco.problem.tsplib.numbers import Row


def parse_section(key: str, rows: Iterable[Row]) -> Any:
    """tsplib95's model of a file that holds just this section, already normalised."""
    body = "\n".join(" ".join(fields) for _, fields in rows)
    return _tsplib95().parse(f"{key}\n{body}\nEOF\n")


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

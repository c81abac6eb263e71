"""Imports tsplib95 without networkx, which takes nine tenths of the time and serves one method."""

import builtins
import functools
import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

_IMPORTER = "tsplib95.models"


@functools.cache
def tsplib95() -> ModuleType:
    # The finder stays, since taking it out could make another thread's import skip one.
    sys.meta_path.insert(0, _Finder())
    return importlib.import_module("tsplib95")


class _DeferredNetworkx:
    """Only the one module that imports networkx ever sees this."""

    def __getattr__(self, name: str) -> object:
        return getattr(importlib.import_module("networkx"), name)


def _import(name: str, *arguments: Any) -> object:
    return _DeferredNetworkx() if name == "networkx" else __import__(name, *arguments)


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
        super().exec_module(module)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == _IMPORTER else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.loader.path)
        return spec

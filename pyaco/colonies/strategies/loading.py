"""Makes a Strategy from what the setting `strategy` holds. Only starting a search does this."""

import ast
import importlib
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from pyaco.colonies.strategies.interface import Strategy, strategy_name
from pyaco.colonies.strategies.user_code import explain
from pyaco.errors import InputError
from pyaco.limits import ITERATIONS
from pyaco.model.values import shown
from pyaco.system.files import expanded

_NAME = re.compile(r"(?P<module>.+?\.py|[\w.]+):(?P<class>[\w.]+)(?P<arguments>\(.*\))?")
# A user's file may be called like a module that is in use.
_MODULE_NAME = "pyaco_user_strategy"
_MAX_FILE_BYTES = 10_000_000


def load_strategy(given: Strategy | type[Strategy] | str, folder: Path) -> tuple[str, Strategy]:
    """Its name, and the strategy. A module is looked for in `folder` first."""
    label = given if isinstance(given, str) else getattr(given, "__name__", type(given).__name__)
    try:
        if isinstance(given, str):
            name, strategy = given, _named(given, folder)
        else:
            strategy = given if isinstance(given, Strategy) else given()
            name = strategy_name(strategy)
        every = strategy.every
    except _NotFoundError as error:
        raise InputError(f"cannot load the strategy {label}: {error}") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load the strategy {label}: {explain(error)}") from error
    if every is not None:
        ITERATIONS.check(f"`every` in the strategy {name}", every)
    return name, strategy


def strategy_file(name: str, folder: Path) -> Path | None:
    """The file that a strategy's name stands for, unless that is a module to import."""
    if not (parts := _NAME.fullmatch(name)):
        return None
    if parts["module"].endswith(".py"):
        return folder / expanded(parts["module"])
    path = folder / f"{parts['module']}.py"
    return path if os.path.isfile(path) else None  # noqa: PTH113 (it never raises)


class _NotFoundError(Exception):
    """A fault of the name, and not of the user's code."""


def _named(name: str, folder: Path) -> Strategy:
    if not (parts := _NAME.fullmatch(name)):
        raise _NotFoundError("name it as MODULE:CLASS or FILE.py:CLASS, such as star:Star")
    values, keywords = _arguments(parts["arguments"] or "()")
    path = strategy_file(name, folder)
    with _searched_first(path.parent if path else folder):
        found: Any = _executed(path) if path else _imported(parts["module"])
        module = found
        for attribute in parts["class"].split("."):
            found = getattr(found, attribute, None)
        if not _is_strategy_class(found):
            others = [name for name, each in vars(module).items() if _is_strategy_class(each)]
            raise _NotFoundError(
                f"{parts['module']} has no class {parts['class']} that derives from pyaco.Strategy"
                + (f"; it has {', '.join(others)}" if others else "")
            )
        strategy: Strategy = found(*values, **keywords)
    return strategy


def _is_strategy_class(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Strategy) and value is not Strategy


def _arguments(text: str) -> tuple[list[Any], dict[str, Any]]:
    try:
        call = ast.parse(f"f{text}", mode="eval").body
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name):
            values = [ast.literal_eval(each) for each in call.args]
            keywords = {each.arg or "": ast.literal_eval(each.value) for each in call.keywords}
            if "" not in keywords and ... not in (*values, *keywords.values()):
                return values, keywords
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise _NotFoundError(f"its arguments must be numbers, texts or lists, not {shown(text)}")


@contextmanager
def _searched_first(folder: Path) -> Iterator[None]:
    sys.path.insert(0, entry := str(folder.absolute()))
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(entry)


def _executed(path: Path) -> ModuleType:
    """Read afresh each time, since neither Python's modules nor its bytecode notice every edit."""
    if not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        raise _NotFoundError(f"there is no file {path}")
    if path.stat().st_size > _MAX_FILE_BYTES:
        raise _NotFoundError(f"its file has more than {_MAX_FILE_BYTES:,} bytes")
    module = sys.modules[_MODULE_NAME] = ModuleType(_MODULE_NAME)
    module.__file__ = str(path.absolute())
    try:
        exec(compile(path.read_bytes(), module.__file__, "exec", dont_inherit=True), vars(module))
    finally:
        # Dataclasses need the entry while they are made. Without it, classes are pickled whole.
        sys.modules.pop(_MODULE_NAME, None)
    return module


def _imported(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
        raise _NotFoundError(f"there is no file {name}.py, and no such module") from None

"""What a strategy is made of, so that an edited one is told from the one that gave a result.

It takes the compiled code, and not the file: a notebook has none, a file may have changed since it
was imported, and an edit elsewhere in a script must not orphan a sweep's runs.
"""

import dis
import hashlib
import os
import sys
import threading
import weakref
from collections.abc import Iterable, Iterator, Mapping, MappingView
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, GeneratorType, ModuleType
from typing import Any

from pyaco.colonies.strategies.interface import ARGUMENTS, Strategy
from pyaco.colonies.strategies.user_code import is_users_file
from pyaco.errors import InputError

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
# These tell where a thing is written or how it is described, and not what it does.
_IGNORED = {
    *("__module__", "__doc__", "__dict__", "__weakref__", "__firstlineno__", "__slotnames__"),
    *("__annotations__", "__annotate_func__", "__annotations_cache__", "_abc_impl", ARGUMENTS),
}
# Stored run ids and checkpoints hold digests, in which pyaco's classes and functions count by these
# modules. The first prefix that fits counts.
_MODULES_IN_DIGESTS = {
    "pyaco.io.problems.instances": "pyaco.problem.instances",
    "pyaco.model.solution": "pyaco.search.solution",
    "pyaco.model.": "pyaco.problem.",
    "pyaco.colonies.": "pyaco.search.",
}
_LOCKS = (type(threading.Lock()), type(threading.RLock()))
_IMMUTABLE_TYPE, _HEAP_TYPE = 1 << 8, 1 << 9


class StrategyDigest:
    """Of the user's code and data that a strategy can reach. Libraries count by name alone."""

    def __init__(self, strategy: Strategy, *, pickled_only: bool = False) -> None:
        """With `pickled_only`, it is the digest that checkpoints of pyaco 0.2.0 hold."""
        self.hidden: set[str] = set()
        """The kinds of object whose state it could not see, such as a database's connection."""
        self._pickled_only = pickled_only
        self._files: set[str] = set()
        self.modules: set[ModuleType] = set()
        """The user's imported modules that it draws on, which another machine may lack."""
        # An installed strategy can be edited too.
        bases = (base for base in type(strategy).__mro__ if issubclass(base, Strategy))
        self._own = {base.__module__ for base in bases if base is not Strategy}
        self._seen: dict[int, tuple[int, object]] = {}
        try:
            digest = self._digest(strategy)
        except RecursionError:
            raise InputError("the strategy's data is nested too deeply") from None
        if self.hidden and not pickled_only:
            # What cannot be seen was made by some line of these files, or from the arguments.
            sources = frozenset(Path(file).read_bytes() for file in self._files)
            digest = self._digest((digest, sources, vars(strategy).get(ARGUMENTS)))
        self.hash = digest.hex()

    def _digest(self, value: Any) -> bytes:
        if type(value) in _PLAIN:
            text = hex(value) if type(value) is int else ascii(value)
            return hashlib.sha256(text.encode()).digest()
        # Python shares equal constants at will, so their identity must not count.
        if not isinstance(value, tuple | frozenset | CodeType):
            if id(value) in self._seen:
                return self._digest(("seen", self._seen[id(value)][0]))
            self._seen[id(value)] = len(self._seen), value
        parts = [self._digest(part) for part in self._parts(value)]
        if type(value) in (set, frozenset):
            parts.sort()
        return hashlib.sha256(b"".join([type(value).__name__.encode(), *parts])).digest()

    def _parts(self, value: Any) -> Iterable[Any]:
        if type(value) in (tuple, list, set, frozenset):
            return list(value)
        if type(value) is dict:
            return [item for item in value.items() if item[0] != ARGUMENTS]
        if isinstance(value, CodeType):
            flow = (value.co_code, value.co_exceptiontable, value.co_argcount)
            return (*flow, value.co_consts, value.co_names, value.co_varnames)
        if isinstance(value, ModuleType):
            own = self._is_users(value.__name__)
            names = {name: each for name, each in vars(value).items() if name[:2] != "__"}
            return _attributes(names) if own else [value.__name__]
        if isinstance(value, type | FunctionType):
            return self._definition(value)
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, cached_property):
            return [value.func]
        if (pickled := _pickled_state(value)) is not None:
            return pickled
        if (state := _visible_state(value)) is None:
            self.hidden.add(type(value).__qualname__)
        elif state and self._pickled_only:
            self.hidden.add(type(value).__qualname__)
            state = None
        return [type(value), *(state or ())]

    def _definition(self, value: type | FunctionType) -> Iterator[Any]:
        yield value.__qualname__
        if not self._is_users(value.__module__):
            yield _digested_module(value.__module__)
        elif isinstance(value, type):
            yield from (*value.__bases__, *_attributes(vars(value)))
        else:
            if os.path.isfile(value.__code__.co_filename):  # noqa: PTH113 (it never raises)
                self._files.add(value.__code__.co_filename)
            yield from (value.__code__, value.__defaults__, value.__kwdefaults__)
            for cell in value.__closure__ or ():
                with suppress(ValueError):
                    yield cell.cell_contents
            yield from (value.__globals__.get(name) for name in _names(value.__code__))

    def _is_users(self, name: str) -> bool:
        module = sys.modules.get(name)
        if module is None or name == "__main__":
            return True
        file = getattr(module, "__file__", None)
        if file and is_users_file(file):
            self.modules.add(module)
        return module in self.modules or name in self._own


def _digested_module(name: str) -> str:
    for prefix, stored in _MODULES_IN_DIGESTS.items():
        if name.startswith(prefix):
            return stored + name.removeprefix(prefix)
    return name


def _attributes(namespace: Mapping[str, Any]) -> list[tuple[str, Any]]:
    return [(name, namespace[name]) for name in sorted(namespace) if name not in _IGNORED]


def _names(code: CodeType) -> Iterator[str]:
    """The globals that it reads, but for those such as `__file__`, which tell where it lies."""
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval[:2] != "__":
            yield step.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _pickled_state(value: Any) -> list[Any] | None:
    """What pickle would keep of an object, or the function that it wraps."""
    with suppress(Exception):
        if hasattr(value, "__wrapped__"):
            return [value.__wrapped__]
        reduced = value.__reduce_ex__(4)
        parts = [reduced] if isinstance(reduced, str) else reduced
        return [type(value), *(list(x) if isinstance(x, Iterator) else x for x in parts)]
    return None


def _visible_state(value: Any) -> list[Any] | None:
    """Of an object that pickle refuses. None if some of it is hidden in compiled code."""
    with suppress(Exception):
        if isinstance(value, _LOCKS):
            return []
        if isinstance(value, GeneratorType) and (frame := value.gi_frame):
            reads = [frame.f_globals.get(name) for name in _names(frame.f_code)]
            return [frame.f_code, frame.f_lasti, dict(frame.f_locals), reads]
        if isinstance(value, memoryview):
            return [value.format, value.shape, value.tobytes()]
        if isinstance(value, weakref.ref):
            return [value()]
        if isinstance(value, threading.local):
            return _attributes(vars(value))
        if isinstance(value, Mapping | MappingView):
            return list(value.items() if isinstance(value, Mapping) else value)  # type: ignore[call-overload,no-any-return]
        kinds = type(value).__mro__[:-1]
        if all(kind.__flags__ & (_HEAP_TYPE | _IMMUTABLE_TYPE) == _HEAP_TYPE for kind in kinds):
            return [object.__getstate__(value)]
    return None

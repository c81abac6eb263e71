"""A user's strategy as bytes, for Dask workers that have none of the user's files."""

import io
import marshal
import pickle
import sys
from types import CodeType
from typing import Any, NamedTuple, Self

import cloudpickle

from pyaco.colonies.strategies.digest import StrategyDigest
from pyaco.colonies.strategies.interface import Strategy
from pyaco.colonies.strategies.user_code import explain
from pyaco.errors import InputError, RunError

_PYTHON = "{}.{}".format(*sys.version_info)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> Any:
        # cloudpickle drops the name of a function's file, at which an error must point.
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


class PackedStrategy(NamedTuple):
    name: str
    hash: str
    pickled: bytes
    python: str

    @classmethod
    def of(cls, name: str, strategy: Strategy) -> Self:
        digest = StrategyDigest(strategy)
        registered = cloudpickle.list_registry_pickle_by_value()
        modules = [module for module in digest.modules if module.__name__ not in registered]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            _Pickler(file := io.BytesIO()).dump(strategy)
            return cls(name, digest.hash, file.getvalue(), _PYTHON)
        except Exception as error:
            raise InputError(
                f"the strategy {name} cannot be sent to the workers: {error}"
            ) from error
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)

    def unpack(self) -> Strategy:
        """A new object each time, so that no run can leave anything for the next."""
        if self.python != _PYTHON:
            raise RunError(
                f"the strategy {self.name} was compiled by Python {self.python}, and this worker "
                f"has {_PYTHON}"
            )
        try:
            strategy: Strategy = pickle.loads(self.pickled)
        except Exception as error:
            raise RunError(
                f"a worker cannot load the strategy {self.name}: {explain(error)}"
            ) from error
        return strategy

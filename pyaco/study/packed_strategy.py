"""A user's strategy as bytes, for Dask workers that have none of the user's files."""

import pickle
from typing import NamedTuple, Self

from pyaco.errors import InputError, RunError
from pyaco.search.strategies.digest import StrategyDigest
from pyaco.search.strategies.interface import Strategy
from pyaco.search.strategies.user_code import explain


class PackedStrategy(NamedTuple):
    name: str
    hash: str
    pickled: bytes

    @classmethod
    def of(cls, name: str, strategy: Strategy) -> Self:
        import cloudpickle

        digest = StrategyDigest(strategy)
        registered = cloudpickle.list_registry_pickle_by_value()
        modules = [module for module in digest.modules if module.__name__ not in registered]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return cls(name, digest.hash, cloudpickle.dumps(strategy))
        except Exception as error:
            raise InputError(
                f"the strategy {name} cannot be sent to the workers: {error}"
            ) from error
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)

    def unpack(self) -> Strategy:
        """A new object each time, so that no run can leave anything for the next."""
        try:
            strategy: Strategy = pickle.loads(self.pickled)
        except Exception as error:
            raise RunError(
                f"a worker cannot load the strategy {self.name}, for which it needs the same "
                f"version of Python and the same libraries: {explain(error)}"
            ) from error
        return strategy

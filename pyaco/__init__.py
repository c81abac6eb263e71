"""Multi-colony MAX-MIN Ant System for travelling-salesman problems that keep changing."""

# Every worker process imports this file, so the exports load on first use, and `typing` not at all.
TYPE_CHECKING = False

if TYPE_CHECKING:
    from pyaco._core import __version__ as __version__
    from pyaco.cluster.live import Answer as Answer
    from pyaco.cluster.orchestrate import orchestrate as orchestrate
    from pyaco.cluster.worker.remote import work as work
    from pyaco.colonies.result import Environment as Environment
    from pyaco.colonies.result import Interrupted as Interrupted
    from pyaco.colonies.result import Migration as Migration
    from pyaco.colonies.result import Progress as Progress
    from pyaco.colonies.result import Result as Result
    from pyaco.colonies.run import run as run
    from pyaco.colonies.settings import Settings as Settings
    from pyaco.colonies.strategies.interface import Strategy as Strategy
    from pyaco.colonies.strategies.interface import StrategyState as StrategyState
    from pyaco.errors import InputError as InputError
    from pyaco.errors import InputWarning as InputWarning
    from pyaco.errors import RunError as RunError
    from pyaco.io.problems.instances import read as read
    from pyaco.model.changes import Change as Change
    from pyaco.model.problem import Problem as Problem
    from pyaco.model.scenario import Scenario as Scenario
    from pyaco.model.solution import Solution as Solution
    from pyaco.solver.solve import solve as solve
    from pyaco.solver.track import Tracker as Tracker
    from pyaco.study.experiment import Experiment as Experiment
    from pyaco.study.experiment import load_experiment as load_experiment
    from pyaco.study.sweep import SweepProgress as SweepProgress
    from pyaco.study.sweep import experiment as experiment
else:
    _HOMES = {
        "Answer": "cluster.live",
        "Change": "model.changes",
        "Environment": "colonies.result",
        "Experiment": "study.experiment",
        "InputError": "errors",
        "InputWarning": "errors",
        "Interrupted": "colonies.result",
        "Migration": "colonies.result",
        "Problem": "model.problem",
        "Progress": "colonies.result",
        "Result": "colonies.result",
        "RunError": "errors",
        "Scenario": "model.scenario",
        "Settings": "colonies.settings",
        "Solution": "model.solution",
        "Strategy": "colonies.strategies.interface",
        "StrategyState": "colonies.strategies.interface",
        "SweepProgress": "study.sweep",
        "Tracker": "solver.track",
        "__version__": "_core",
        "experiment": "study.sweep",
        "load_experiment": "study.experiment",
        "orchestrate": "cluster.orchestrate",
        "read": "io.problems.instances",
        "run": "colonies.run",
        "solve": "solver.solve",
        "work": "cluster.worker.remote",
    }
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'pyaco' has no attribute {name!r}")
        from importlib import import_module
        from importlib.util import find_spec

        if find_spec("pyaco._core") is None:
            raise ImportError(
                f"{__path__[0]} is pyaco's source, without its compiled core; to use an installed "
                "pyaco, start Python outside the checkout, or else build this one with `make build`"
            )
        return getattr(import_module(f"pyaco.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted(_HOMES)

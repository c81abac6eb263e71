"""Figures, tables and pages, from results alone. They need the `study` extra."""

from importlib.util import find_spec

for _library in ("jinja2", "matplotlib", "scipy"):
    if find_spec(_library) is None:
        raise ModuleNotFoundError(
            f"reports need {_library}, which is not installed; in pyaco's checkout, "
            "run: pip install '.[study]'",
            name=_library,
        )

from pyaco.report.experiment_plots import (  # noqa: E402
    plot_mean_best_length,
    plot_mean_branching,
    plot_mean_diversity,
    plot_performance,
)
from pyaco.report.run_plots import (  # noqa: E402
    plot_best_lengths,
    plot_branching,
    plot_diversity,
    plot_migrations,
    plot_tour,
)
from pyaco.report.writing import write_report  # noqa: E402

__all__ = [
    "plot_best_lengths",
    "plot_branching",
    "plot_diversity",
    "plot_mean_best_length",
    "plot_mean_branching",
    "plot_mean_diversity",
    "plot_migrations",
    "plot_performance",
    "plot_tour",
    "write_report",
]

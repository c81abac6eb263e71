"""Nanoseconds for each ant step: one colony on one thread, beside its peers in the same run.

    python -m benchmarks.colonies.ant_steps kroA200.tsp rd400.tsp u1060.tsp --faco path/to/faco

Each repeat takes another seed, and the programs take turns, so that a change in the machine's
speed falls on all. A ratio is the median of the repeats' ratios. ACOTSP and colonyx are slow, so
they run the first 100 iterations only.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pyaco
from benchmarks import harness
from benchmarks.colonies import mmas_programs
from benchmarks.colonies.mmas_programs import ANTS, Case, Timing
from benchmarks.harness import in_turns, medians, print_head, print_row, ratio

Programs = dict[str, Callable[[Case], Timing]]
Nanoseconds = dict[str, dict[str, float]]
"""By instance and program."""


class Regime(NamedTuple):
    title: str
    rho: float
    iterations: int | None = None
    """None is a whole environment, of 10n."""
    restart: int = 0

    def case(self, file: Path, seed: int) -> Case:
        iterations = self.iterations or 10 * pyaco.read(file).size
        return Case(file, iterations, self.rho, seed, self.restart)


REGIMES = {
    "whole": Regime("A whole environment", 0.8),
    "early": Regime("The first 100 iterations", 0.8, 100),
    "straying": Regime("A whole environment at ρ = 0.02", 0.02),
    "restarting": Regime("A whole environment, restart = 250", 0.8, restart=250),
}


def compare(file: Path, regime: Regime, programs: Programs, repeats: int) -> dict[str, float]:
    cases = [regime.case(file, seed) for seed in range(repeats)]
    steps = cases[0].iterations * ANTS * pyaco.read(file).size
    timings = in_turns(programs, cases)
    own, found = [timing.seconds for timing in timings["pyaco"]], {}
    for name, runs in timings.items():
        seconds, length = medians(runs)
        found[name] = seconds / steps * 1e9
        slower = "" if name == "pyaco" else ratio((run.seconds for run in runs), own, 1)
        print_row(file.stem, name, f"{found[name]:.1f}", slower, f"{length:,.0f}")
    return found


def draw(panels: dict[str, Nanoseconds], file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(3.2 * len(panels), 3.4), layout="constrained")
    axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for ax, (title, instances) in zip(axes, panels.items(), strict=True):
        names = list(next(iter(instances.values())))
        width = 0.9 / len(names)
        for index, name in enumerate(names):
            places = [at + (index + 0.5) * width - 0.45 for at in range(len(instances))]
            bars = ax.bar(places, [times[name] for times in instances.values()], width, label=name)
            ax.bar_label(bars, fmt=lambda ns: f"{ns:.1f}" if ns < 10 else f"{ns:.0f}", fontsize=7)
        ax.set_title(title, fontsize=10)
        ax.set(yscale="log", xticks=range(len(instances)), xticklabels=instances)
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].set_ylim(bottom=0.5)
    axes[0].set_ylabel("ns for each ant step (lower is faster)")
    legends = (ax.get_legend_handles_labels() for ax in axes)
    fullest = max(legends, key=lambda legend: len(legend[1]))
    figure.legend(*fullest, loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(file, dpi=100)


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="TSPLIB files")
    parser.add_argument("--faco", type=Path, help="the binary of RSkinderowicz/FocusedACO")
    parser.add_argument("--acotsp", type=Path, help="the binary of mastqe/acotsp")
    parser.add_argument("--colonyx", action="store_true", help="the package must be installed")
    parser.add_argument("--regimes", nargs="+", choices=REGIMES, default=list(REGIMES))
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--chart", type=Path, help="draw the times into this file")
    options = parser.parse_args()
    panels = {}
    for regime in (REGIMES[name] for name in options.regimes):
        programs: Programs = {"pyaco": mmas_programs.ours}
        if options.faco:
            programs["FocusedACO"] = partial(mmas_programs.focused_aco, options.faco)
        if options.acotsp and regime.iterations:
            programs["ACOTSP"] = partial(mmas_programs.acotsp, options.acotsp)
        if options.colonyx and regime.iterations:
            programs["colonyx"] = mmas_programs.colonyx
        print(f"\n{regime.title}; medians of {options.repeats}\n")
        print_head("instance", "program", "ns", "times as slow as pyaco (range)", "best length")
        panels[regime.title] = {
            file.stem: compare(file, regime, programs, options.repeats) for file in options.files
        }
    if options.chart:
        draw(panels, options.chart)


if __name__ == "__main__":
    main()

"""The tables and figures of docs/researchers/reproduction.md, from the rows saved beside it.

    python -m benchmarks.colonies.reproduction
    python -m benchmarks.colonies.reproduction my-study --figures my-study

It searches nothing, except for the best known tours that the folder `merge` lacks. The plans
`open-rules` and `merge` state the rules by which it judges.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean, stdev
from typing import NamedTuple, Self

import scipy
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import pyaco
from benchmarks import harness
from benchmarks.harness import print_head, print_row
from pyaco.colonies.topology import TOPOLOGIES
from pyaco.report.drawing import COLOURS, FAINT, INK, render_figure
from pyaco.study import best_known
from pyaco.study.comparison import CellResults, cells_of, grouped
from pyaco.study.published import published_performance
from pyaco.study.rows import Row

STUDY = Path(__file__).parents[2] / "docs/researchers/study"
LINKED = ("ring", "cube", "compl")
MU = 8

Environments = tuple[float, int]
"""A set of environments: its magnitude and its environment seed."""
Values = dict[Environments, float]


class Interval(NamedTuple):
    """Student's, at 95%."""

    mean: float
    half_width: float

    @classmethod
    def of(cls, values: Iterable[float]) -> Self:
        sample = list(values)
        quantile = float(scipy.stats.t.ppf(0.975, len(sample) - 1))
        return cls(fmean(sample), quantile * stdev(sample) / math.sqrt(len(sample)))

    @property
    def sign(self) -> int:
        """0 if it includes 0."""
        return (self.mean > self.half_width) - (self.mean < -self.half_width)

    def __str__(self) -> str:
        return f"{self.mean:z.2f} ± {self.half_width:.2f}".replace("-", "−")


class Reading(NamedTuple):
    on_migrant: str
    restart: int
    schedule: str | int

    def __str__(self) -> str:
        usual = Reading("replace", 0, "automatic")
        words = (self.on_migrant, "restart", self.schedule)
        altered = [str(word) for word, a, b in zip(words, self, usual, strict=True) if a != b]
        return " + ".join(altered) or "the defaults"


class Gains(NamedTuple):
    """Over `pir`, in %, on one instance under one reading."""

    by_topology: dict[str, Interval]
    over_ring: Interval
    """Of `cube` and `compl` together."""
    published: dict[str, float]

    @property
    def verdict(self) -> str:
        if self.over_ring.sign < 0:
            return "reversed"
        intervals = [*self.by_topology.values(), self.over_ring]
        return "reproduced" if all(each.sign > 0 for each in intervals) else "undecided"


def distance(gains: Iterable[Gains]) -> float:
    """From the published gains, as a root mean square."""
    gaps = (each.by_topology[name].mean - each.published[name] for each in gains for name in LINKED)
    return math.sqrt(fmean(gap**2 for gap in gaps))


def by_environments(cells: Iterable[CellResults], metric: str) -> Values:
    return {
        (cell.factors["magnitude"], cell.factors["environment_seed"]): fmean(cell.sample(metric))
        for cell in cells
    }


def gains_over_pir(performance: dict[str, Values]) -> dict[str, list[float]]:
    pir = performance["pir"]
    return {name: [100 * (1 - performance[name][at] / pir[at]) for at in pir] for name in LINKED}


def published_gains(cells: Sequence[CellResults]) -> dict[str, float]:
    performance: dict[str, Values] = defaultdict(dict)
    for row in (cell.rows[0] for cell in cells):
        usual = replace(row.settings, on_migrant="replace", restart=0, schedule="automatic")
        published = published_performance(replace(row, settings=usual))
        assert published, "only the paper's instances and magnitudes have published figures"
        performance[str(usual.topology)][usual.magnitude, 0] = published
    return {name: fmean(each) for name, each in gains_over_pir(performance).items()}


def measure_gains(cells: Sequence[CellResults]) -> Gains:
    performance = {
        group[0].factors["topology"]: by_environments(group, "offline_performance")
        for group in grouped(cells, ["topology"])
    }
    gains = gains_over_pir(performance)
    over_ring = (
        (cube + compl) / 2 - ring for ring, cube, compl in zip(*gains.values(), strict=True)
    )
    intervals = {name: Interval.of(each) for name, each in gains.items()}
    return Gains(intervals, Interval.of(over_ring), published_gains(cells))


def whole_seeds(rows: Iterable[Row]) -> list[Row]:
    """Without the seeds that a sweep has not finished in all cells of an instance and a rule."""
    kept = []
    for cells in grouped(cells_of(rows), ["instance", "on_migrant", "algorithm"]):
        seeds = set.intersection(*({row.settings.seed for row in cell.rows} for cell in cells))
        kept += [row for cell in cells for row in cell.rows if row.settings.seed in seeds]
    return kept


def show_gains(rows: Sequence[Row]) -> dict[str, dict[Reading, Gains]]:
    found: dict[str, dict[Reading, Gains]] = defaultdict(dict)
    for cells in grouped(cells_of(rows), ["instance", *Reading._fields]):
        reading = Reading(*cells[0].key(Reading._fields))
        found[cells[0].factors["instance"]][reading] = measure_gains(cells)
    columns = [f"`{name}`" for name in LINKED]
    print_head("instance", "reading", *columns, "lead over `ring`", "order", "distance")
    for instance, readings in found.items():
        paper = next(iter(readings.values())).published
        lead = (paper["cube"] + paper["compl"]) / 2 - paper["ring"]
        print_row(instance, "the paper", *(f"{x:.2f}" for x in [*paper.values(), lead]), "", "")
        for reading, gains in readings.items():
            intervals = map(str, [*gains.by_topology.values(), gains.over_ring])
            print_row("", str(reading), *intervals, gains.verdict, f"{distance([gains]):.2f}")
    print()
    for reading in sorted(set.intersection(*map(set, found.values()))):
        overall = distance(readings[reading] for readings in found.values())
        print(f"Distance over all instances, {reading}: {overall:.2f}")
    return found


def show_errors(baseline: Sequence[Row], folder: Path) -> dict[str, dict[str, Interval]]:
    """Offline error in %, by instance and strategy, on the environments that `merge` met."""

    def environments(row: Row) -> tuple[object, ...]:
        return row.instance, row.settings.magnitude, row.settings.environment_seed

    merging = whole_seeds(pyaco.load_experiment(folder).rows)
    met = set(map(environments, merging))
    papers = [
        row
        for row in baseline
        if row.settings.mu == MU and environments(row) in met and published_performance(row)
    ]
    known = best_known.BestKnown([], folder)
    known.recall(saved := folder / best_known.FILE_NAME)
    cells = known.added_to(cells_of([*papers, *merging]))
    if not saved.exists():
        saved.write_bytes(known.to_bytes())

    found = {}
    print_head("instance", "the paper's best", "its error", "`merge`", "difference", "ratio")
    for group in grouped(cells, ["instance"]):
        errors = {}
        for each in grouped(group, ["algorithm", "topology"]):
            algorithm, topology = each[0].key(["algorithm", "topology"])
            shares = by_environments(each, "offline_error")
            errors[topology if algorithm == "mmas" else algorithm] = [
                100 * shares[at] for at in sorted(shares)
            ]
        instance = group[0].factors["instance"]
        best = min(TOPOLOGIES, key=lambda topology: fmean(errors[topology]))
        lead = Interval.of(a - b for a, b in zip(errors[best], errors["merge"], strict=True))
        theirs, ours = fmean(errors[best]), fmean(errors["merge"])
        figures = f"{theirs:.2f}", f"{ours:.2f}", str(lead), f"{ours / theirs:.2f}"
        print_row(instance, f"`{best}`", *figures)
        found[instance] = {name: Interval.of(values) for name, values in errors.items()}
    return found


def draw_gains(found: dict[str, dict[Reading, Gains]], figure: Figure) -> None:
    widths = [len(readings) + 1 for readings in found.values()]
    panels = figure.subplots(1, len(found), sharey=True, width_ratios=widths, squeeze=False)[0]
    for ax, (instance, readings) in zip(panels, found.items(), strict=True):
        paper = next(iter(readings.values())).published
        ax.axvspan(-0.5, 0.5, color=FAINT, alpha=0.4, linewidth=0)
        for offset, name, colour in zip((-0.27, 0, 0.27), LINKED, COLOURS[1:], strict=False):
            ax.bar(offset, paper[name], 0.25, color=colour, label=name)
            places = [place + offset for place in range(1, len(readings) + 1)]
            draw_bars(
                ax, places, [each.by_topology[name] for each in readings.values()], colour, 0.25
            )
        labels = ["the paper", *map(str, readings)]
        ax.set_xticks(
            range(len(labels)), [x.replace(" + ", "\n").replace("the ", "the\n") for x in labels]
        )
        ax.axhline(0, color=INK, linewidth=0.8)
        ax.set(title=instance, xlim=(-0.5, len(labels) - 0.5))
    panels[0].set_ylabel("gain over pir, %")
    panels[0].legend(ncols=len(LINKED), frameon=False, loc="upper right")


def draw_errors(found: dict[str, dict[str, Interval]], figure: Figure) -> None:
    panels = figure.subplots(1, len(found), squeeze=False)[0]
    for ax, (instance, errors) in zip(panels, found.items(), strict=True):
        for place, name in enumerate(names := [*TOPOLOGIES, "merge"]):
            draw_bars(ax, [place], [errors[name]], COLOURS[0] if name == "merge" else FAINT, 0.7)
        ax.set_xticks(range(len(names)), names)
        ax.set_title(instance)
    panels[0].set_ylabel("offline error, %")


def draw_bars(
    ax: Axes, places: Sequence[float], intervals: Sequence[Interval], colour: str, width: float
) -> None:
    means, half_widths = zip(*intervals, strict=True)
    ax.bar(places, means, width, yerr=half_widths, color=colour, error_kw={"linewidth": 0.8})


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("study", nargs="?", type=Path, default=STUDY, help="holds the folders")
    parser.add_argument("--figures", type=Path, help="the folder to draw them into")
    arguments = parser.parse_args()
    open_rules = whole_seeds(pyaco.load_experiment(arguments.study / "open-rules").rows)
    table_2 = pyaco.load_experiment(arguments.study / "table-2").rows
    gains = show_gains(open_rules)
    print()
    errors = show_errors([*open_rules, *table_2], arguments.study / "merge")
    drawings: dict[str, Callable[[Figure], None]] = {
        "gains": partial(draw_gains, gains),
        "merge": partial(draw_errors, errors),
    }
    for name, draw in drawings.items() if arguments.figures else ():
        (arguments.figures / f"{name}.png").write_bytes(render_figure(name, "", (9, 3.2), draw).png)


if __name__ == "__main__":
    main()

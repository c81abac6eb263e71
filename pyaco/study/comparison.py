"""Sorts an experiment's runs into cells, and finds the cells that can be compared fairly."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pyaco.colonies.settings import (
    ACCEPTANCE_RULES,
    ALGORITHMS,
    OF_SOME_ALGORITHMS,
    effective_q0,
    inapplicable,
    ineffective,
)
from pyaco.colonies.topology import TOPOLOGIES
from pyaco.study.rows import SETTING_NAMES, Row
from pyaco.study.statistics import Summary, summarise

CONDITIONS = (
    *("instance", "changes", "vary", "environment_seed"),
    *("frequency", "environments", "magnitude"),
)
"""These make the environments. Cells that differ in one are never tested against each other."""
_LAST = ("mu", "schedule", "topology")
_NOT_COMPARED = (*CONDITIONS, "seed", "diversity_every", "strategy")
STRATEGIES = (*(name for name in SETTING_NAMES if name not in (*_NOT_COMPARED, *_LAST)), *_LAST)
FACTORS = (*CONDITIONS, "diversity_every", *STRATEGIES)
"""All that tells cells apart, from the outermost in a table to the innermost. A user's
strategy counts as a topology, so that it is tested against the built-in ones."""

_BY_DEFAULT_FROM_THE_FILES = ("vary", "frequency", "environments")
_NAMED_ORDER = {
    "topology": list(TOPOLOGIES),
    "schedule": ["short", "long", "automatic", "global"],
    "on_migrant": list(ACCEPTANCE_RULES),
    "algorithm": list(ALGORITHMS),
}


@dataclass(frozen=True, eq=False)
class CellResults:
    """The finished runs of one cell, which differ only in the seed of their ants."""

    factors: dict[str, Any]
    rows: Sequence[Row]
    best_known: float | None = None
    """The mean length of the best tours known for its environments, if they were looked for."""
    idle: frozenset[str] = frozenset()
    """The factors that have no effect on it, and so are None."""

    @property
    def has_strategy(self) -> bool:
        return bool(self.rows[0].strategy_hash)

    def key(self, names: Iterable[str]) -> tuple[Any, ...]:
        return tuple(self.factors[name] for name in names)

    def sample(self, metric: str = "offline_performance") -> list[float]:
        if metric == "offline_error":
            known = self.best_known
            return [row.offline_performance / known - 1 for row in self.rows] if known else []
        return [value for row in self.rows if (value := getattr(row, metric)) is not None]

    def summary(self, metric: str = "offline_performance") -> Summary:
        return summarise(self.sample(metric))


def cells_of(rows: Iterable[Row]) -> list[CellResults]:
    """In the order of a table. A strategy has no schedule, so its cell stands once beside each."""
    rows = list(rows)
    # Left at each algorithm's own, q0 must not keep two algorithms from being compared.
    q0_was_given = any(row.settings.q0 is not None for row in rows)
    idle_in_all = {*FACTORS}.intersection(*(ineffective(row.settings) for row in rows))
    found: defaultdict[Any, dict[int, Row]] = defaultdict(dict)
    for row in rows:
        idle = frozenset({*idle_in_all, *inapplicable(row.settings)})
        values = vars(row.settings) | {"instance": row.instance}
        values["topology"] = row.settings.strategy or row.settings.topology
        values["q0"] = effective_q0(row.settings) if q0_was_given else None
        factors = tuple(None if name in idle else values[name] for name in FACTORS)
        # Runs of one seed that differ only in what has no effect are one run.
        found[factors, idle, row.hashes].setdefault(row.settings.seed, row)
    cells = [
        CellResults(dict(zip(FACTORS, factors, strict=True)), [*runs.values()], idle=idle)
        for (factors, idle, _), runs in found.items()
    ]
    fixed = [cell for cell in cells if not cell.has_strategy]
    beside_each = (
        replace(cell, factors=cell.factors | {"schedule": schedule})
        for schedule in levels(fixed, "schedule") or [None]
        for cell in cells
        if cell.has_strategy
    )
    return ordered([*fixed, *beside_each], FACTORS)


def ordered(cells: Iterable[CellResults], names: Sequence[str]) -> list[CellResults]:
    return sorted(cells, key=lambda cell: [_rank(name, cell.factors[name]) for name in names])


def levels(cells: Iterable[CellResults], name: str) -> list[Any]:
    """The factor's values among the cells on which it has an effect."""
    values = {cell.factors[name] for cell in cells if name not in cell.idle}
    return sorted(values, key=lambda value: _rank(name, value))


def values_in_order(cells: Iterable[CellResults], name: str) -> list[Any]:
    """The factor's levels, and None too if it has no effect on some of the cells."""
    return list(dict.fromkeys(cell.factors[name] for cell in ordered(cells, [name])))


def axes_of(cells: Sequence[CellResults], beside: str = "") -> list[str]:
    """The factors that vary, other than `beside`.

    Those that merely follow from the instance or the changes, as f = 10n does, are left out.
    """
    files = ("instance", "changes")
    count = len(grouped(cells, files))
    return [
        name
        for name in without(FACTORS, beside)
        if len(levels(cells, name)) > 1
        and (name not in _BY_DEFAULT_FROM_THE_FILES or len(grouped(cells, (*files, name))) > count)
    ]


def main_factors(cells: Sequence[CellResults]) -> list[str]:
    """Those that name a cell for a reader, whether or not they vary."""
    changes = "magnitude" if levels(cells, "changes") == [None] else "changes"
    return [
        name for name in ("instance", changes, "mu", "topology", "schedule") if levels(cells, name)
    ]


def grouped(cells: Iterable[CellResults], names: Sequence[str]) -> list[list[CellResults]]:
    """The cells that agree in `names`, in the order given."""
    groups = defaultdict(list)
    for cell in cells:
        groups[cell.key(names)].append(cell)
    return list(groups.values())


def groups_along(cells: Iterable[CellResults], axis: str) -> list[list[CellResults]]:
    """The cells that differ in `axis` alone. An algorithm without ρ joins the group of each ρ."""
    others = without(FACTORS, axis)
    cells = ordered(cells, [*others, axis])
    if axis != "algorithm":
        return grouped(cells, others)

    def covers(cell: CellResults, other: CellResults) -> bool:
        names = without(OF_SOME_ALGORITHMS, *other.idle)
        return cell.idle <= other.idle and cell.key(names) == other.key(names)

    groups = []
    for alike in grouped(cells, without(others, *OF_SOME_ALGORITHMS)):
        for first, *_ in grouped(alike, others):
            if not any(cell.idle < first.idle and covers(cell, first) for cell in alike):
                groups.append(ordered((cell for cell in alike if covers(first, cell)), [axis]))
    return groups


def comparable_groups(cells: Iterable[CellResults], axis: str) -> list[list[CellResults]]:
    """The groups of two or more cells that differ in `axis` alone."""
    cells = [cell for cell in cells if not (axis == "schedule" and cell.has_strategy)]
    return [group for group in groups_along(cells, axis) if len(group) > 1]


def compared_axes(cells: Sequence[CellResults]) -> list[str]:
    """The settings of the search in which some cells alone differ. The first is the main one."""
    wanted = ("topology", "schedule", *without(STRATEGIES, *_LAST), "mu")
    return [axis for axis in wanted if comparable_groups(cells, axis)]


def without(names: Iterable[str], *left_out: str) -> list[str]:
    return [name for name in names if name not in left_out]


def _rank(name: str, value: Any) -> tuple[int, str, Any]:
    named = _NAMED_ORDER.get(name, [])
    place = named.index(value) if value in named else len(named)
    return place, type(value).__name__, 0 if value is None else value

"""Puts an experiment's tables and figures in order, as one page and as files."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pyaco.model.values import counted
from pyaco.report.drawing import RenderedFigure
from pyaco.report.experiment_figures import curve_figures, performance_figures
from pyaco.report.experiment_tables import (
    FAILURES_TABLE,
    failures_table,
    kruskal_wallis_table,
    means_table,
    published_table,
    rank_sum_table,
    rank_tests,
)
from pyaco.report.formatting import describe, label, long_heading, number, render
from pyaco.report.tables import ReportTable
from pyaco.study.comparison import (
    FACTORS,
    CellResults,
    axes_of,
    compared_axes,
    levels,
    main_factors,
)
from pyaco.study.experiment import Experiment
from pyaco.study.published import CITATION

_OTHER_METRICS = {
    "Robustness": "robustness",
    "Diversity": "mean_diversity",
    "λ-branching": "mean_branching",
}


class Section(NamedTuple):
    title: str
    tables: Sequence[ReportTable] = ()
    """All but the first are folded away."""
    figures: Sequence[RenderedFigure] = ()
    note: str = ""


def experiment_files(
    experiment: Experiment, cells: Sequence[CellResults], page: str
) -> dict[str, bytes]:
    """By their paths within the report's folder."""
    sections = list(_sections(experiment, cells)) if cells else []
    if experiment.failures:
        sections.append(Section("Failed runs", [failures_table(experiment.failures)]))
    shared = _shared(cells)
    files: dict[str, bytes] = {}
    for section in sections:
        for table in section.tables:
            # A file is read without the page around it.
            known = f" ({shared})" if shared and table.name != FAILURES_TABLE else ""
            files |= replace(table, title=table.title + known).files()
        for figure in section.figures:
            files |= figure.files()
    versions = sorted({label(row.version) for row in experiment.rows})
    values = {
        long_heading(name): ", ".join(map(label, found))
        for name in FACTORS
        if (found := levels(cells, name))
    }
    design = {"Varied": ", ".join(map(long_heading, axes_of(cells))), "Fixed": shared}
    files[page] = render(
        "experiment.html",
        title=label(experiment.name),
        subtitle=" ".join(f"{name}: {text}." for name, text in design.items() if text),
        facts={
            "Finished runs": number(len(experiment.rows)),
            "Cells": number(len({cell.rows[0].identity for cell in cells})),
            "Runs in a cell": _runs_in_a_cell(cells),
            "Failed runs": number(len(experiment.failures)),
        },
        notices=list(_notices(experiment, cells, versions)),
        sections=sections,
        settings=values if cells else {},
        version=", ".join(versions),
        citation=CITATION,
    )
    return files


def _shared(cells: Sequence[CellResults]) -> str:
    """The main settings that all cells have in common."""
    same = (name for name in main_factors(cells) if len(levels(cells, name)) == 1)
    names = [name for name in same if levels(cells, name) != [None]]
    return describe({name: levels(cells, name)[0] for name in names}, names)


def _sections(experiment: Experiment, cells: Sequence[CellResults]) -> Iterator[Section]:
    axes, compared = axes_of(cells), compared_axes(cells)
    tests = {axis: rank_tests(cells, axis, "offline_performance") for axis in compared}
    main = tests[compared[0]] if compared else []
    yield Section("Offline performance", [means_table(cells, main, "offline_performance")])
    if known := [cell for cell in cells if cell.best_known]:
        yield Section("Offline error", [means_table(known, main, "offline_error")])
    if published := published_table(cells):
        yield Section("Beside the paper", [published])
    for axis, of_axis in tests.items():
        figures, wanted = performance_figures([c for each in of_axis for c in each.cells], axis)
        tables = [kruskal_wallis_table(of_axis, axes), rank_sum_table(of_axis, axes)]
        yield Section(f"By {long_heading(axis)}", tables, figures, _left_out(figures, wanted))
    if axes and not compared:
        figures, wanted = performance_figures(cells, axes[-1])
        note = "Nothing is tested: no two cells share their environments and all settings but one. "
        yield Section(
            f"By {long_heading(axes[-1])}", [], figures, note + _left_out(figures, wanted)
        )
    for title, metric in _OTHER_METRICS.items():
        if measured := [cell for cell in cells if cell.sample(metric)]:
            yield Section(title, _metric_tables(measured, metric))
    figures, wanted = curve_figures(experiment, cells)
    note = _left_out(figures, wanted) if figures else "The folder holds no curves to draw."
    yield Section("By iteration", [], figures, note)


def _metric_tables(cells: Sequence[CellResults], metric: str) -> list[ReportTable]:
    tests = [rank_tests(cells, axis, metric) for axis in compared_axes(cells)]
    tables = (
        table(of_axis, axes_of(cells))
        for of_axis in tests
        for table in (kruskal_wallis_table, rank_sum_table)
    )
    return [means_table(cells, tests[0] if tests else [], metric), *tables]


def _left_out(figures: Sequence[RenderedFigure], wanted: int) -> str:
    if len(figures) == wanted:
        return ""
    return f"These are the first {len(figures)} of {wanted:,} figures; pyaco.report draws any."


def _runs_in_a_cell(cells: Sequence[CellResults]) -> str:
    counts = [len(cell.rows) for cell in cells] or [0]
    return " to ".join(map(number, sorted({min(counts), max(counts)})))


def _notices(
    experiment: Experiment, cells: Sequence[CellResults], versions: list[str]
) -> Iterator[str]:
    if not cells:
        yield "No run has finished yet."
    if len({len(cell.rows) for cell in cells}) > 1:
        yield (
            "The cells have unequal numbers of runs, as they do while a sweep is unfinished. "
            "Each figure uses the runs that there are."
        )
    if experiment.failures:
        yield (
            f"{counted(len(experiment.failures), 'run')} failed and cannot be counted. The causes "
            "are listed below, and the next sweep tries again."
        )
    if any(cell.has_strategy for cell in cells):
        yield (
            "A strategy of your own is listed among the topologies. It follows no schedule, so the "
            "same runs of it stand beside each."
        )
    if len(versions) > 1:
        yield "The runs come from several versions of pyaco, whose searches may differ."

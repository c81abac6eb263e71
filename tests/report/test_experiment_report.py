import csv
import math

import matplotlib
import pytest

from pyaco import InputError, Settings
from pyaco.report import (
    experiment_figures,
    plot_mean_best_length,
    plot_mean_diversity,
    plot_performance,
    write_report,
)
from pyaco.study.experiment import Failure, load_experiment
from pyaco.study.folder import append_failure


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def records(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


@pytest.fixture
def schedules(runs):
    starts = {"short": 100, "long": 300, "automatic": 200}
    return [
        row
        for schedule, start in starts.items()
        for row in runs(range(start, start + 5), schedule=schedule, diversity_every=1)
    ]


def test_the_files_are_the_same_for_the_same_runs(saved, schedules, tmp_path, monkeypatch):
    write_report(saved(schedules, curves=True), tmp_path / "first")
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"text.usetex": True, "lines.linewidth": 9}):
        write_report(saved(schedules[::-1]), tmp_path / "second")
    written = files(tmp_path / "first")
    assert written == files(tmp_path / "second")
    tests = [
        f"{t}-schedule{of}" for t in ("kruskal-wallis", "rank-sum") for of in ("", "-diversity")
    ]
    tables = ["offline-performance", "mean-diversity", *tests]
    figures = ["performance-by-schedule-towns", "course-towns-magnitude-0-1-mu-4-topology-compl"]
    assert set(written) == {
        "report.html",
        *(f"tables/{name}.{kind}" for name in tables for kind in ("csv", "md", "tex")),
        *(f"figures/{name}.{kind}" for name in figures for kind in ("png", "pdf")),
    }
    (test,) = records(tmp_path / "first/tables/kruskal-wallis-schedule-diversity.csv")
    assert (float(test["h"]), float(test["p"])) == pytest.approx((12.5, math.exp(-6.25)))
    assert b"automatic \\< long" in written["tables/kruskal-wallis-schedule.md"]


def test_an_unfinished_sweep_with_awkward_names_in_a_browser(saved, runs, visit):
    name = r"=<img src=x>$\nosuch{$ 東京 ../" + "w" * 90
    rows = runs([1, 2], name, topology="_$a^$<b>") + runs([3], name, topology="pir", version="2")
    folder = saved(rows, curves=True, name="</title><script>alert(1)</script>")
    for seed in (5, 6):
        append_failure(folder, Failure(name, Settings(seed=seed), "<i>no memory", "", f"r{seed}"))
    page = visit(write_report(folder), width=360)
    text = page.find_element("tag name", "main").text
    for words in (name, "<script>alert", "unequal numbers", "2 runs failed", "several versions"):
        assert words in text
    assert page.find_element("css selector", "#failures tbody").text.endswith("<i>no memory")
    assert not page.find_elements("css selector", "script, b, i")
    assert page.execute_script("return [...document.images].map(i => i.naturalWidth > 0)") == [1, 1]
    assert records(folder / "tables/offline-performance.csv")[0]["instance"] == f"'{name}"


def test_no_runs_and_one_run(saved, runs):
    assert "No run has finished yet" in write_report(saved([])).read_text("utf-8")
    folder = saved(runs([0]))
    assert "holds no curves" in write_report(folder / "runs.csv").read_text("utf-8")
    (cell,) = records(folder / "tables/offline-performance.csv")
    assert (cell["runs"], cell["mean"], cell["deviation"]) == ("1", "0.0", "")


def test_files_of_an_earlier_report_are_kept_and_mentioned(saved, runs, caplog):
    folder = saved(runs([1]))
    write_report(folder)
    assert not caplog.messages
    (folder / "tables/old.csv").write_text("kept")
    write_report(folder)
    assert "1 file that this report did not write, such as tables/old.csv" in caplog.text
    assert (folder / "tables/old.csv").read_text() == "kept"


def test_other_environment_seeds_are_shown_but_not_tested(saved, runs):
    folder = saved(runs([1, 2]) + runs([5, 6], environment_seed=1))
    assert "Nothing is tested" in write_report(folder).read_text("utf-8")
    cells = records(folder / "tables/offline-performance.csv")
    assert [(c["environment_seed"], c["mean"]) for c in cells] == [("0", "1.5"), ("1", "5.5")]


def test_figures_are_limited_and_never_share_a_name(saved, runs, monkeypatch):
    monkeypatch.setattr(experiment_figures, "MOST_PERFORMANCE_FIGURES", 2)
    rows = [
        row for name in ("a b", "A/B", "c") for rho in (0.1, 1) for row in runs([1], name, rho=rho)
    ]
    folder = saved(rows)
    assert "first 2 of 3 figures" in write_report(folder).read_text("utf-8")
    drawn = sorted(path.stem for path in folder.glob("figures/*.png"))
    assert drawn == ["performance-by-rho-A-B", "performance-by-rho-a-b-2"]


def test_performance_by_colonies(saved, runs, ax):
    rows = runs([10, 12, 14], mu=1) + runs([7], mu=16) + runs([9], mu=2) + runs([50], magnitude=1)
    experiment = load_experiment(saved(rows))
    assert plot_performance(experiment, ax=ax, magnitude=0.1) is ax
    ((line, _, (bars,)),) = ax.containers
    assert line.get_xydata().tolist() == [[0, 12], [1, 9], [2, 7]]
    assert bars.get_segments()[0].tolist() == [[0, 10], [0, 14]]
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["1", "2", "16"]
    ax.clear()
    plot_performance(experiment, "mu", ax=ax)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["m = 0.1", "m = 1"]
    for wrong, message in [
        ({"mu": [3, 5]}, "they have 1, 2, 4, 16"),
        ({"by": "seed"}, "'seed' is not one of"),
        ({"colonies": 4}, "'colonies' is not one of"),
    ]:
        with pytest.raises(InputError, match=message):
            plot_performance(experiment, ax=ax, **wrong)


def test_curves_are_means_over_the_runs_that_have_them(saved, schedules, ax):
    folder = saved(schedules, curves=True)
    (folder / "curves" / f"{schedules[0].run_id}.npz").unlink()
    (folder / "curves" / f"{schedules[1].run_id}.npz").write_text("damaged")
    experiment = load_experiment(folder)
    short, long, *_ = plot_mean_best_length(experiment, ax=ax).lines
    assert (short.get_label(), long.get_label()) == (
        "schedule short (3 runs)",
        "schedule long (5 runs)",
    )
    assert short.get_xydata().tolist() == [[1, 412], [2, 309], [3, 206], [4, 103]]
    ax.clear()
    line = plot_mean_diversity(experiment, ax=ax, schedule="long").lines[0]
    assert line.get_ydata() == pytest.approx([0.302, 0.604, 0.906, 1.208])


def table_of(folder, name):
    with (folder / "tables" / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def test_magnitudes_that_never_ran_are_neither_an_axis_nor_a_label(runs, saved):
    replayed = {"changes": "day.jsonl", "vary": None}
    rows = [row for m in (0.1, 0.5) for row in runs([5, 6, 7], magnitude=m, **replayed)]
    folder = saved(rows, curves=True)
    page = write_report(folder).read_text("utf-8")
    (record,) = table_of(folder, "offline-performance")
    assert (record["magnitude"], record["runs"]) == ("", "3")
    assert "m = " not in page
    assert "magnitude m" not in page
    assert len(load_experiment(folder).rows) == 6


def test_given_changes_have_a_column_beside_generated_ones(runs, saved):
    folder = saved([*runs([5, 6], changes="day.jsonl", vary=None), *runs([7, 8], magnitude=0.5)])
    write_report(folder)
    head = (folder / "tables" / "offline-performance.md").read_text("utf-8")
    assert "given changes | m = 0.5" in head


def test_an_algorithm_without_evaporation_is_tested_against_each_and_listed_under_none(runs, saved):
    rows = [
        *runs(range(10, 16), rho=0.1),
        *runs(range(30, 36)),
        *runs(range(20, 26), algorithm="paco"),
    ]
    folder = saved(rows, curves=True)
    write_report(folder)
    listed = {
        (x["algorithm"], x["rho"], x["best"]) for x in table_of(folder, "offline-performance")
    }
    assert listed == {("mmas", "0.1", "true"), ("mmas", "0.8", "false"), ("paco", "", "false")}
    tested = [(x["rho"], x["first"], x["second"]) for x in table_of(folder, "rank-sum-algorithm")]
    assert sorted(tested) == [("0.1", "mmas", "paco"), ("0.8", "mmas", "paco")]
    assert [(x["first"], x["second"]) for x in table_of(folder, "rank-sum-rho")] == [("0.1", "0.8")]

"""The logic of the benchmarks' harness, and that each benchmark starts. Nothing depends on time."""

import math
import os
import runpy
import subprocess
import sys
import sysconfig
import venv

import pytest

from benchmarks import harness
from benchmarks.harness import ROOT, Trial

BENCHMARKS = [
    f"benchmarks.{path.parent.name}.{path.stem}"
    for path in sorted(ROOT.glob("benchmarks/*/*.py"))
    if "def main(" in path.read_text("utf-8")
]


def python(script):
    return [sys.executable, "-S", "-c", script]


@pytest.mark.filterwarnings("ignore:.*found in sys.modules:RuntimeWarning")
@pytest.mark.parametrize("module", BENCHMARKS)
def test_a_benchmark_starts_and_its_help_gives_its_command(module, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [module, "--help"])
    with pytest.raises(SystemExit, match=r"^0$"):
        runpy.run_module(module, run_name="__main__")
    assert f"python -m {module}" in capsys.readouterr().out


def test_all_contenders_meet_one_seed_before_the_next():
    calls = []

    def contender(name):
        return lambda seed: calls.append(f"{name}{seed}") or len(calls)

    harness.add_seeds(parser := harness.parser(None), 2)
    seeds = harness.seeds(parser.parse_args(["--first-seed", "7"]))
    results = harness.in_turns({name: contender(name) for name in "bac"}, seeds)
    assert calls == ["b7", "a7", "c7", "b8", "a8", "c8"]
    assert list(results.items()) == [("b", [1, 4]), ("a", [2, 5]), ("c", [3, 6])]


def test_two_sides_alternate():
    count = iter(range(6))
    sides = harness.alternate(lambda: next(count), lambda: -next(count), 3)
    assert sides == [[0, 2, 4], [-1, -3, -5]]


def test_an_option_to_pass_on_is_not_taken_for_an_abbreviation():
    parser = harness.parser(None, passes_on=True)
    parser.add_argument("--seeds")
    assert parser.parse_known_args(["--seed", "3"])[1] == ["--seed", "3"]


def test_medians_are_of_columns():
    assert harness.medians([(1, 40), (9, 10), (2, 20)]) == [2, 20]
    assert harness.median_and_range([1, 9, 2, 3]) == "2.50 (1.00 to 9.00)"


def test_a_ratio_is_taken_within_each_turn():
    # The ratio of the medians would be 5.
    assert harness.ratio([2, 10, 30], [1, 2, 10], digits=1) == "3.0 (2.0 to 5.0)"


def test_a_table_of_gaps(capsys):
    harness.print_head("solver", "% over", "took, s")
    trials = [Trial(harness.gap(202, 200), 1), Trial(harness.gap(200, 200), 2)]
    for name, own in {"good": trials, "late": [*trials, Trial(math.inf, 3)], "absent": []}.items():
        harness.print_row(name, *harness.mean_cells(own))
    assert capsys.readouterr().out.splitlines() == [
        "| solver | % over | took, s |",
        "| --- | --- | --- |",
        "| good | 0.500 | 1.5000 |",
        "| late | inf | 2.0000 |",
        "| absent | - | - |",
    ]


def test_a_command_gives_its_output_or_fails_or_is_cut_off():
    assert harness.timed_command(python("print(42)")).output.strip() == "42"
    with pytest.raises(subprocess.CalledProcessError):
        harness.timed_command(python("raise SystemExit(3)"))
    assert not harness.timed_command(python("import time; time.sleep(999)"), timeout=0.05).output


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_process_apart_does_not_inherit_the_peak():
    ballast = b"x" * 100 * 2**20
    assert harness.apart(harness.peak_mib) < len(ballast) / 2**20 < harness.peak_mib()


@pytest.mark.skipif(os.name != "posix", reason="lays out a POSIX environment")
def test_another_interpreter_runs_the_benchmarks_with_its_own_pyaco(tmp_path, monkeypatch):
    venv.create(tmp_path, symlinks=True)
    site = tmp_path / sysconfig.get_path("purelib", "venv", {"base": "."})
    (site / "pyaco.py").write_text("FIGURE = 1.5")
    (site / "probe.py").write_text("import benchmarks, pyaco; print(pyaco.FIGURE)")
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    assert harness.rerun(harness.interpreter(str(tmp_path / "bin/python")), "probe") == 1.5

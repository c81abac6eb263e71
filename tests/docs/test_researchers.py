"""The pages for those who study colonies, run as they are written."""

import re
from dataclasses import fields

import pytest

from pyaco import Settings
from tests.docs.examples import run_examples, text_of


def test_every_setting_is_documented():
    usage = text_of("docs/researchers/usage.md")
    for setting in fields(Settings):
        assert f"| `--{setting.name.replace('_', '-')}` |" in usage


def test_the_tutorial_leads_to_the_verdicts_and_files_that_it_shows(tmp_path):
    page = "docs/tutorials/research.md"
    run_examples(page, tmp_path)
    shown = text_of(page)
    for table, start in [
        ("kruskal-wallis-topology.md", "| H"),
        ("rank-sum-topology.md", "| first"),
        ("offline-performance.tex", r"\begin"),
    ]:
        written = (tmp_path / "study/tables" / table).read_text("utf-8")
        assert written[written.index(start) :] in shown
    named = re.findall(r"[`{](study/[\w/.-]+)[`}]", shown)
    assert any(name.endswith(".pdf") for name in named)
    assert [name for name in named if not (tmp_path / name).is_file()] == []


@pytest.mark.parametrize("page", ["usage", "results", "scenarios", "strategies", "python"])
def test_the_examples_run_and_print_what_the_page_says(page, tmp_path):
    run_examples(f"docs/researchers/{page}.md", tmp_path)


def test_the_python_example_of_experiments_runs(tmp_path):
    run_examples("docs/researchers/experiments.md", tmp_path, ["python"])


def test_the_examples_of_reports_write_their_pages_and_figure(tmp_path):
    run_examples("docs/researchers/reports.md", tmp_path)
    assert (tmp_path / "run.html").is_file()
    assert (tmp_path / "replay/report.html").is_file()
    assert (tmp_path / "run.pdf").read_bytes().startswith(b"%PDF")

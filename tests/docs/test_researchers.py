"""The pages for those who study colonies, run as they are written."""

from dataclasses import fields

from pyaco import Settings
from tests.docs.examples import run_examples, text_of


def test_every_setting_is_documented():
    usage = text_of("docs/researchers/usage.md")
    for setting in fields(Settings):
        assert f"| `--{setting.name.replace('_', '-')}` |" in usage


def test_a_strategy_leads_to_the_verdict_that_its_page_shows(tmp_path):
    page = "docs/researchers/strategies.md"
    run_examples(page, tmp_path)
    written = (tmp_path / "rescue/tables/rank-sum-topology.md").read_text("utf-8")
    assert written[written.index("| first") :] in text_of(page)


def test_the_python_example_of_experiments_runs(tmp_path):
    run_examples("docs/researchers/experiments.md", tmp_path, ["python"])


def test_the_python_example_of_reports_draws_its_figure(tmp_path):
    run_examples("docs/researchers/reports.md", tmp_path, ["python"])
    assert (tmp_path / "run.pdf").read_bytes().startswith(b"%PDF")

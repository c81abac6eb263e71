"""The pages for users' own problems, run as they are written."""

import pytest

from tests.docs.examples import run_examples


@pytest.mark.parametrize(
    "page", ["tutorials/delivery", "planners/roads", "planners/solver", "planners/inputs"]
)
def test_the_examples_run_and_print_what_the_page_says(page, tmp_path):
    run_examples(f"docs/{page}.md", tmp_path)


def test_the_python_examples_run(tmp_path):
    run_examples("docs/planners/python.md", tmp_path, ["python"])
